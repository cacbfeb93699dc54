"""Build the standalone folder dist/edgeplanner, then check it outside the checkout."""

import shutil
import subprocess
import sys
from pathlib import Path

from check_program import check
from contents import folder_faults, strip_symbols

PACKAGING = Path(__file__).resolve().parent
ROOT = PACKAGING.parent
FOLDER = ROOT / "dist" / "edgeplanner"


def main() -> None:
    command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", PACKAGING / "edgeplanner.spec"]
    subprocess.run(command, cwd=ROOT, check=True)
    extras = [ROOT / "LICENSE", PACKAGING / "NOTICES.md", ROOT / "resources" / "icons" / "edgeplanner.png"]
    if sys.platform == "linux":
        extras += [PACKAGING / "edgeplanner.desktop", PACKAGING / "add-to-menu.sh"]
    for path in extras:
        shutil.copy(path, FOLDER)
    shutil.copytree(PACKAGING / "licences", FOLDER / "licences")
    python_licence = subprocess.check_output([sys.executable, "-c", "license.MAXLINES = 10**6; print(repr(license))"])
    (FOLDER / "licences" / "Python.txt").write_bytes(python_licence)
    strip_symbols(FOLDER)
    if faults := folder_faults(FOLDER):
        sys.exit("\n".join(faults))
    check(FOLDER / "edgeplanner")
    size = sum(path.lstat().st_size for path in FOLDER.rglob("*"))
    print(f"Built and checked {FOLDER}: {size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
