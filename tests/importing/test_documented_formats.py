"""Every example in docs/formats.md is saved under its name, and every command there and in importing.md is run."""

import json
import re
import shlex
from pathlib import Path

import pytest

from edgeplanner.cli import main

DOCS = Path(__file__).parents[2] / "docs"
PAGE = "".join((DOCS / name).read_text(encoding="utf-8") for name in ("formats.md", "importing.md"))
EXAMPLES = dict(re.findall(r"^`([\w/.]+)`\n```\w+\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL))
COMMANDS = re.findall(r"^edgeplanner (import .*)", PAGE, re.MULTILINE)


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
    assert answer["verdict"] == "feasible"
    assert (answer["measured_links"] > 0) == ("--delays" in command)
    assert len(answer["skipped"]) == ("fac.json" in command or "--drop" in command)
    assert all(file["read_as"] for file in answer["files"])
    assert any(file["read_as"] == "edges" for file in answer["files"]) == bool(
        re.search("net|ml ", command.replace("kml", ""))
    )


def test_every_example_is_used():
    assert {name.split("/")[0] for name in EXAMPLES} <= set(" ".join(COMMANDS).split())


def test_every_flag_is_documented(capsys):
    with pytest.raises(SystemExit):
        main(["import", "--help"])
    flags = set(re.findall(r"^  (--[a-z-]+)", capsys.readouterr().out, re.MULTILINE))
    assert len(flags) > 20
    assert [name for name in flags if name not in PAGE] == []
