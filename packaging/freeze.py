"""Build the standalone folder dist/edgeplanner, then check it outside the checkout."""

import shutil
import subprocess
import sys
from pathlib import Path

from check_program import check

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
    check(FOLDER / "edgeplanner")
    print(f"Built and checked {FOLDER}")


if __name__ == "__main__":
    main()
