"""The manual's examples run, its links lead somewhere, and its tables match the code."""

import re
import shlex
from pathlib import Path

import pytest

import edgeplanner
from edgeplanner.cli import main
from edgeplanner.domain.quantities import QUANTITIES
from edgeplanner.files.plan_csv import PLAN_HEADER

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
# The examples of the pages on importing share their files, and have tests of their own.
EXAMPLES = [
    pytest.param(language, code, text, id=f"{path.stem}-{language}-{number}")
    for path, text in PAGES.items()
    for number, (language, code) in enumerate(re.findall(r"^```(sh|python)\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    if path.stem not in ("formats", "importing", "segments")
]


def page(name):
    return PAGES[ROOT / "docs" / f"{name}.md"]


@pytest.mark.parametrize(("language", "code", "text"), EXAMPLES)
def test_the_example_runs(language, code, text, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, content in re.findall(r"^`([\w/.]+)`\n```\w+\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(content, encoding="utf-8")
    if language == "python":
        exec(code, {})
        assert capsys.readouterr().out
        return
    for program, *words in map(shlex.split, code.splitlines()):
        assert (program, main(words)) == ("edgeplanner", 0)
        assert Path(words[words.index("--out") + 1]).exists() if "--out" in words else capsys.readouterr().out


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_links_and_pictures_exist(path):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[path]):
        linked = (path.parent / target).resolve() if target else path
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", PAGES[linked.resolve()], re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_public_name_is_documented():
    assert [name for name in edgeplanner.__all__ if not re.search(rf"`{name}[`(]", page("api"))] == []


def test_the_model_page_has_the_words_of_the_forms():
    rows = re.findall(r"^\| `(\w+?)(?:_N)?` \| (.*?) \| (.*?) \| (.*) \|$", page("model"), re.MULTILINE)
    assert len(rows) >= 14
    for name, *words in rows:
        assert words == [QUANTITIES[name].symbol, QUANTITIES[name].unit, QUANTITIES[name].help]


def test_every_column_of_a_plan_is_documented():
    assert [name for name in PLAN_HEADER if f"`{name}`" not in page("case-files")] == []


def test_every_flag_of_solve_is_documented(capsys):
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    flags = re.findall(r"^  (--[a-z-]+)", capsys.readouterr().out, re.MULTILINE)
    assert len(flags) > 8
    assert [flag for flag in flags if f"`{flag}" not in page("cli")] == []
