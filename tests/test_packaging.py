"""The rules for what is shipped. `.ci/run` applies them to a real wheel, and `packaging/freeze.py` to a real folder."""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from edgeplanner.resource_paths import resource_path

ROOT = Path(__file__).parents[1]
contents = SimpleNamespace(**runpy.run_path(str(ROOT / "packaging" / "contents.py")))


@pytest.mark.parametrize(
    ("name", "unwanted"),
    [
        ("libreadline.so.8", True),
        ("PySide6/Qt/lib/libQt6Quick3DPhysics.so.6", True),
        ("libQt6WaylandCompositor.so.6", True),
        ("PySide6/Qt6Charts.dll", True),
        ("PySide6/QtGraphs.abi3.so", True),
        ("PySide6/Qt/lib/QtQuickTimeline.framework/Versions/A/QtQuickTimeline", True),
        ("PySide6/Qt/plugins/platforminputcontexts/libqtvirtualkeyboardplugin.so", True),
        ("PySide6/Qt/lib/libQt6Quick.so.6", False),
        ("PySide6/plugins/platforms/qwindows.dll", False),
        ("PySide6/Qt/translations/qtwebengine_locales/en-US.pak", False),
    ],
)
def test_only_what_is_used_and_under_the_lgpl_is_kept(name, unwanted):
    assert contents.is_unwanted(name) == unwanted


def test_the_standalone_folder_may_hold_every_qt_module_that_the_app_imports():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "edgeplanner").rglob("*.py"))
    assert {"Core"} < set(re.findall(r"PySide6\.Qt(\w+)", source)) <= contents.QT_MODULES


def test_a_folder_is_faulted_for_what_it_holds_lacks_or_does_not_name(tmp_path):
    for name in ("libQt6Charts.so.6", "stranger-1.0.dist-info/METADATA", "edgeplanner/resources/make_icons.py"):
        (tmp_path / "_internal" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "_internal" / name).touch()
    (tmp_path / "NOTICES.md").touch()
    faults = "\n".join(contents.folder_faults(tmp_path))
    for words in ("Charts.so.6 must be left out", "not name stranger", "is a script", "manual/window.md is missing"):
        assert words in faults


def test_what_is_shipped_has_no_scripts_and_is_found_in_a_checkout_by_the_same_names():
    for path, place in contents.shipped_resources():
        assert path.suffix != ".py"
        assert resource_path(*place.split("/")[2:]) == path
