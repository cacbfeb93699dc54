"""Every example in docs/formats.md is saved under its name, and every command there is run."""

import json
import re
import shlex
from pathlib import Path

import pytest

from edgeplanner.cli import main
from edgeplanner.domain.evaluation import evaluate
from edgeplanner.files.case_folder import read_case_folder
from edgeplanner.files.plan_csv import PLAN_HEADER, read_plan

PAGE = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
EXAMPLES = dict(re.findall(r"^`([\w/.]+)`\n```\w+\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL))
COMMANDS = re.findall(r"^edgeplanner ((?:import|solve) .*)", PAGE, re.MULTILINE)


@pytest.fixture(autouse=True)
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in EXAMPLES.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_command_works(command, capsys):
    assert main([*shlex.split(command), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    if command.startswith("import"):
        assert answer["verdict"] == "feasible"
        assert (answer["measured_links"] > 0) == ("--delays" in command)
        assert len(answer["skipped"]) == ("fac.json" in command)


def test_every_example_is_used():
    assert {name.split("/")[0] for name in EXAMPLES} - set(" ".join(COMMANDS).split()) == {"my_plan.csv"}
    case = read_case_folder("west")
    assert evaluate(case, read_plan(case, "my_plan.csv")).breaches == ()


def test_every_flag_and_plan_column_is_documented(capsys):
    with pytest.raises(SystemExit):
        main(["import", "--help"])
    flags = set(re.findall(r"^  (--[a-z-]+)", capsys.readouterr().out, re.MULTILINE))
    assert len(flags) > 20
    assert [name for name in (*flags, *PLAN_HEADER) if name not in PAGE] == []
