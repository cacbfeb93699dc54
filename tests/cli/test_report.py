import html
import json
import re
import shlex
import subprocess
import sys
from dataclasses import replace

import pytest

from edgeplanner.cli import main
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.project import Answer, Project, SolveOptions
from edgeplanner.domain.result import Result
from edgeplanner.files.project_file import write_project
from tests.maps.hostile import hostile_case, hostile_plan


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_html_xlsx_and_geojson_need_no_qt(tmp_path):
    script = """
import sys
from edgeplanner.cli import main
for name in ("r.html", "r.XLSX", "r.geojson"):
    assert main(["report", "paper", "--scenarios", "5", "--study-time", "0", "--out", name]) == 0
assert not [module for module in sys.modules if module.startswith(("PySide6", "pyqtgraph"))]
"""
    subprocess.run([sys.executable, "-c", script], check=True)
    assert (tmp_path / "r.html").read_bytes().startswith(b"<!DOCTYPE html>")
    assert (tmp_path / "r.XLSX").read_bytes().startswith(b"PK")
    assert json.loads((tmp_path / "r.geojson").read_bytes())["type"] == "FeatureCollection"


def test_the_command_in_a_report_makes_the_same_report(tmp_path):
    flags = "--set budget=3 --seed 7 --gap 0.01 --scenarios 10 --stress burst --fixed-routing --methods ro-nh,nh"
    assert main(["report", "paper", *flags.split(), "--study-time", "0", "--out", "first.html"]) == 0
    first = (tmp_path / "first.html").read_text(encoding="utf-8")
    assert "No hardening, load ignored" in first
    command = html.unescape(re.sub("</?span>", "", re.search("<code>(.*)</code>", first)[1]))
    assert main(shlex.split(command)[1:]) == 0
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == first


def test_a_project_is_reported_from_its_stored_result_until_an_input_changes(tmp_path, capsys):
    case = hostile_case().with_settings(budget=20)
    stored = Result(case, "fast", "feasible", hostile_plan(case), 1.0)
    project = Project.of(hostile_case()).with_duplicate(0, "Next year").with_case(1, case)
    write_project(replace(project.with_scenario(1, answer=Answer(stored, SolveOptions())), current=0), "p.edgeplan")

    def reported_plan(*flags):
        assert main(["report", "p.edgeplan", "--scenario", "next year", *flags, "--out", "p.geojson"]) == 0
        links = [f["properties"] for f in json.loads((tmp_path / "p.geojson").read_bytes())["features"][10:]]
        return Plan(tuple((link["ap"], link["en"], link["level"], link["workload"]) for link in links))

    assert reported_plan() == stored.plan
    assert main(["report", "p.edgeplan", "--scenario", "Rich", "--out", "p.html"]) == 2
    assert "p.edgeplan: There is no scenario 'Rich'" in capsys.readouterr().err
    assert reported_plan("--set", "budget=21") != stored.plan
    assert main(["report", "p.edgeplan", "--scenario", "Next year", "--scenarios", "0", "--out", "p.html"]) == 0
    text = (tmp_path / "p.html").read_text(encoding="utf-8")
    assert all(words in text for words in ("Budget: 9 → 20", "not solved", "The solver was stopped early"))


def test_an_infeasible_case_gets_a_report_that_says_why(tmp_path, capsys):
    assert main(["report", "paper", "--set", "demand_scale=5", "--out", "r.html"]) == 3
    assert "apacity" in capsys.readouterr().out
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "No plan can keep all the limits" in text
    assert "The smallest repair" in text


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--out r.docx", "End it in .html"),
        ("--out missing/r.html", "Make its folder first"),
        ("--out r.html --stress gale", "Choose from spread, burst, storm"),
        ("--out r.html --methods best", "There is no method 'best'"),
        ("--out r.html --gap 5", "edgeplanner: Gap cannot be 5"),
        ("--out r.html --scenarios -1", "Enter a whole number"),
    ],
)
def test_bad_flags_are_explained_and_an_old_report_is_kept(tmp_path, capsys, flags, advice):
    (tmp_path / "r.html").write_text("old")
    assert main(["report", "paper", *flags.split()]) == 2
    assert advice in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("r.html", "old")]
