"""What was written for release 0.1.0, or saved by it, still works. That release made every file in `saved_by_0.1.0`."""

import json
import re
from pathlib import Path

import pytest

import edgeplanner as ep
from edgeplanner.cli import main
from edgeplanner.files.project_file import read_project, write_project
from tests.compatibility import script_for_0_1_0 as script

SAVED = Path(__file__).parent / "saved_by_0.1.0"
THEN = json.loads((SAVED / "answers.json").read_text(encoding="utf-8"))


def test_a_script_gets_the_same_costs_and_finds_every_name_key_and_column(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    now = script.answers()
    assert now["costs"] == pytest.approx(THEN["costs"])
    assert [name for name in THEN["public"] if name not in now["public"] or not hasattr(ep, name)] == []
    lost = [(place, key) for place, keys in THEN["names"].items() for key in keys if key not in now["names"][place]]
    assert lost == []


@pytest.mark.parametrize("command", THEN["flags"])
def test_a_command_keeps_its_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(THEN["flags"][command]) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))


@pytest.mark.parametrize("source", ["two", "two.edgeplan"])
def test_a_saved_case_opens_whole_and_a_saved_plan_costs_the_same(source):
    case, built = ep.load_case(SAVED / source), script.network()
    whole = "sites links parameters level_names name notes"
    assert script.read(case, whole) == script.read(built, whole)
    evaluation = ep.evaluate(case, ep.read_plan(case, SAVED / "plan.csv"))
    parts = script.read(evaluation, "cost payment unmet_cost distance_cost load_cost spike_cost")
    assert parts == pytest.approx(THEN["plan"])


def test_a_saved_project_keeps_its_answers_also_when_saved_again(tmp_path):
    notes = []
    project = read_project(SAVED / "two.edgeplan", on_note=notes.append)
    write_project(project, tmp_path / "again.edgeplan")
    for opened in (project, read_project(tmp_path / "again.edgeplan", on_note=notes.append)):
        for now, then in zip(opened.scenarios, THEN["scenarios"], strict=True):
            assert not now.stale
            assert [now.name, now.notes, now.result.status, now.result.cost, now.unhardened.cost] == pytest.approx(then)
        assert opened.scenario_named("Strict").result.repair.summary
    assert notes == []
