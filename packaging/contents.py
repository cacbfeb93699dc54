"""What the wheel and the standalone folder may hold, and the checks that they hold just that."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path, PurePath

ROOT = Path(__file__).resolve().parent.parent

# The Qt libraries that the app and the web engine link to. Add one only if it is under the LGPL: Charts, Graphs,
# Quick3D, QuickTimeline, VirtualKeyboard and WaylandCompositor are among those that are not.
QT_MODULES = {
    "Core", "DBus", "Gui", "Network", "OpenGL", "OpenGLWidgets", "Pdf", "Positioning", "PrintSupport", "Qml", "QmlMeta",
    "QmlModels", "QmlWorkerScript", "Quick", "QuickWidgets", "Svg", "WaylandClient", "WaylandEglClientHwIntegration",
    "WebChannel", "WebEngineCore", "WebEngineProcess", "WebEngineWidgets", "Widgets", "XcbQpa",
}  # fmt: skip
_QT_PLUGINS = re.compile(
    r"platforms/\w*q(xcb|wayland|offscreen|windows|cocoa)|imageformats/\w*q(svg|jpeg|ico)\.|iconengines/|styles/|tls/"
    r"|platforminputcontexts/\w*(compose|ibus)|platformthemes/\w*xdgdesktopportal|xcbglintegrations/"
    r"|wayland-(decoration-client/|shell-integration/libxdg-shell|graphics-integration-client/libqt-plugin-wayland-egl)"
)
# The app is in English, runs no QML, and has no developer tools.
_UNUSED_QT_DATA = re.compile(r"/qml/|\.qm$|devtools_resources|locales/(?!en-US\.pak)")
# Under the GPL with no exception for linking. Python's optional modules bring them.
_GPL_LIBRARY = re.compile(r"lib(readline|history|gdbm)")


def is_unwanted(name: str) -> bool:
    """Whether a file, named by its place in the standalone folder, must be left out."""
    path = "/" + PurePath(name).as_posix()
    if _GPL_LIBRARY.match(PurePath(name).name):
        return True
    library = re.search(r"/(?:lib)?Qt6?([A-Z3]\w*)\.(?:so|dll|abi3|pyd|framework)", path)
    if library and library[1] not in QT_MODULES:
        return True
    if "/PySide6/" not in path:
        return False
    _, _, plugin = path.partition("/plugins/")
    return not _QT_PLUGINS.match(plugin) if plugin else bool(_UNUSED_QT_DATA.search(path))


def shipped_resources() -> Iterator[tuple[Path, str]]:
    """Each resource and page of the manual, with its place in the package, by the wheel's rules in pyproject.toml."""
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]["targets"]["wheel"]
    for folder, place in wheel["sources"].items():
        for path in sorted((ROOT / folder).rglob("*")):
            if path.is_file() and not any(map(path.match, (*wheel["exclude"], "*.pyc"))):
                yield path, f"{place}/{path.relative_to(ROOT / folder).as_posix()}"


def without_orphans(binaries: list[tuple[str, str, str]]) -> list[tuple[str, str, str]]:
    """Drop the system libraries that only a file which was left out had asked for. Linux only."""
    from PyInstaller.depend.bindepend import get_imports

    # NSS loads the last four by name, so nothing links to them.
    loaded_by_name = re.compile(r"lib(python|ssl|crypto|softokn|freebl|nssckbi|nssdbm)")
    kept = [entry for entry in binaries if "/" in entry[0] or ".cpython" in entry[0] or loaded_by_name.match(entry[0])]
    linked = {PurePath(name).name for _, source, _ in kept for name, _ in get_imports(source)}
    return [entry for entry in binaries if entry in kept or entry[0] in linked]


def strip_symbols(folder: Path) -> None:
    """Only of LLVM and Python: Qt stays as it was published, and stripping breaks NumPy's patched libraries."""
    if sys.platform == "linux" and shutil.which("strip"):
        patterns = ("libllvmlite.so", "libpython3*", "lib-dynload/*.so")
        files = [path for pattern in patterns for path in folder.rglob(pattern) if not path.is_symlink()]
        subprocess.run(["strip", *files], check=True)


def package_faults(site: Path) -> list[str]:
    """What is wrong with the resources of the package that is installed or frozen in the folder `site`."""
    resources = site / "edgeplanner" / "resources"
    faults = [f"{place} is missing" for _, place in shipped_resources() if not (site / place).is_file()]
    faults += [f"{path} is a script, not a resource" for path in resources.rglob("*.py")]
    for page in resources.glob("manual/*.md"):
        pictures = re.findall(r"!\[[^]]*\]\(([^)]+)\)", page.read_text("utf-8"))
        faults += [f"{page.name} lacks its picture {name}" for name in pictures if not (page.parent / name).is_file()]
    return faults


def folder_faults(folder: Path) -> list[str]:
    """What the standalone folder holds that it must not, lacks, or does not own up to in its notices."""
    site = folder / "_internal"
    files = [str(path.relative_to(site)) for path in site.rglob("*") if not path.is_dir()]
    faults = [f"{name} must be left out" for name in files if is_unwanted(name)]
    notices = (folder / "NOTICES.md").read_text("utf-8").lower()
    for metadata in site.glob("*.dist-info"):
        name = re.sub(r"^pyside6_.*", "pyside6", metadata.name.partition("-")[0].lower()).replace("_", "-")
        if not re.search(rf"\b{name}\b", notices):
            faults.append(f"NOTICES.md does not name {name}")
    return faults + package_faults(site)


if __name__ == "__main__":
    sys.exit("\n".join(package_faults(Path(sys.argv[1]))) or 0)
