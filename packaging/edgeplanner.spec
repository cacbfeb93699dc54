# The PyInstaller build. Run it with: python3 packaging/bootstrap.py freeze
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

root = Path(SPECPATH).parent
resources = root / "resources"

# The window names its tasks and commands as text, and Pyomo loads its plugins by name.
hidden = [*collect_submodules("edgeplanner"), "highspy", "js_lib_leaflet"]
for package in ("core", "opt", "repn", "solvers", "common", "contrib.solver"):
    hidden += collect_submodules(f"pyomo.{package}", filter=lambda name: ".tests" not in name)

datas = [(str(resources), "edgeplanner/resources")]
for package in ("js_lib_leaflet", "folium", "branca", "xyzservices"):
    datas += collect_data_files(package)
# Reports state their versions, and the metadata carries each dependency's licence.
datas += copy_metadata("edgeplanner", recursive=True)

analysis = Analysis(
    [str(root / "edgeplanner" / "__main__.py")],
    pathex=[str(root)],
    hiddenimports=hidden,
    datas=datas,
    excludes=["dask", "distributed", "hypothesis", "mypy", "pyscipopt", "pytest", "tkinter"],
)
program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="edgeplanner",
    icon=str(resources / "icons" / "edgeplanner.ico") if sys.platform == "win32" else None,
    # One program serves the command line and the window.
    hide_console="hide-early" if sys.platform == "win32" else None,
)
COLLECT(program, analysis.binaries, analysis.datas, name="edgeplanner")
