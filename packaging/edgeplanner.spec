# The PyInstaller build. Run it with: python3 packaging/bootstrap.py freeze
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

root = Path(SPECPATH).parent
resources = root / "resources"
sys.path[:0] = [SPECPATH, str(root)]

from contents import is_unwanted, shipped_resources, without_orphans

# The window names its tasks and commands as text, and Pyomo loads its plugins by name.
hidden = [*collect_submodules("edgeplanner"), "airportsdata", "highspy", "js_lib_leaflet"]
for package in ("core", "opt", "repn", "solvers", "common", "contrib.solver"):
    hidden += collect_submodules(f"pyomo.{package}", filter=lambda name: ".tests" not in name)

datas = [(str(path), str(Path(place).parent)) for path, place in shipped_resources()]
for package in ("airportsdata", "js_lib_leaflet", "folium", "branca", "xyzservices"):
    datas += collect_data_files(package)
# Reports state their versions, and the metadata carries each dependency's licence.
datas += copy_metadata("edgeplanner", recursive=True)

# Libraries import these if they find them, or for features that the app does not use.
unused = """
    _curses _dbm _gdbm _sqlite3 click cloudpickle dask distributed fsspec hypothesis IPython matplotlib mypy pandas
    pkg_resources pygments pyscipopt pytest readline rich scipy setuptools tkinter tornado yaml
    numba.np.ufunc.omppool numba.np.ufunc.tbbpool
    PySide6.QtPositioning PySide6.QtQml PySide6.QtQuick PySide6.QtQuickWidgets PySide6.QtTest
""".split()

analysis = Analysis(
    [str(root / "edgeplanner" / "__main__.py")],
    pathex=[str(root)],
    hiddenimports=hidden,
    datas=datas,
    excludes=unused,
)
binaries = [entry for entry in analysis.binaries if not is_unwanted(entry[0])]
if sys.platform == "linux":
    binaries = without_orphans(binaries)
files = [entry for entry in binaries + analysis.datas if not is_unwanted(entry[0])]
# A link goes with the library that it points to.
gone = {entry[0] for entry in analysis.binaries} - {entry[0] for entry in binaries}
files = [entry for entry in files if entry[2] != "SYMLINK" or entry[1] not in gone]

program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="edgeplanner",
    icon=str(resources / "icons" / "edgeplanner.ico") if sys.platform == "win32" else None,
    # One program serves the command line and the window.
    hide_console="hide-early" if sys.platform == "win32" else None,
)
COLLECT(program, files, name="edgeplanner")
