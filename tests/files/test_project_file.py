import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from edgeplanner.cli import main
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.project import SolveOptions
from edgeplanner.files.project_file import read_project, write_project

VERSION_1 = Path(__file__).parent / "fixtures" / "version-1.edgeplan"
SEALED = VERSION_1.with_name("version-1-sealed.edgeplan")
SAVE_AGAIN = """
import os, sys, time
from edgeplanner.files.project_file import read_project
from edgeplanner.files.project_file import write_project
project = read_project(sys.argv[1]).without(1)
{trouble}
write_project(project, sys.argv[1])
"""


@pytest.fixture
def saved(tmp_path):
    return Path(shutil.copy(VERSION_1, tmp_path / "alps.edgeplan"))


def test_a_file_of_version_1_opens_with_everything_in_it():
    project = read_project(VERSION_1)
    base, vienna, down, stale = project.scenarios
    assert (project.current, vienna.name, vienna.notes) == (1, "Vienna", "Next year.")
    assert base.case.sites[0].extra == (("owner", "Ops"),)
    assert [link.key for link in vienna.case.links][:3] == [("NA", "FR"), ("007", "FR"), ("007", "PA")]
    assert (vienna.case.links[1].pinned_level, vienna.case.links[1].costs) == (2, (1, 2))
    assert [base.result.cost, base.unhardened.cost, vienna.result.cost] == pytest.approx([28.4, 28.44, 30.9467])
    assert down.result.repair.apply(down.case).site_by_id["FR"].capacity == 29
    assert [scenario.stale for scenario in project.scenarios] == [False, False, False, True]
    assert stale.result.case == base.case
    assert stale.options == SolveOptions("sddu", 0.01, 30, 7, 5, "normal")


def test_a_file_of_version_1_keeps_the_answers_that_match_their_digests():
    assert SEALED.read_text("utf-8").count("inputs_sha256") == 4
    assert read_project(SEALED) == read_project(VERSION_1)


@pytest.mark.parametrize(
    ("edit", "kept"),
    [
        (lambda file: file["scenarios"][1]["changes"].update(parameters={"budget": 200}), [True, False, True, True]),
        (lambda file: file["base"]["sites"][1].update(demand=1), [False] * 4),
        (lambda file: file["scenarios"][1].update(name="Wien", notes=""), [True] * 4),
    ],
)
def test_an_answer_goes_when_its_inputs_are_edited_in_the_file(tmp_path, edit, kept):
    document, notes = json.loads(SEALED.read_bytes()), []
    edit(document)
    (tmp_path / "p.edgeplan").write_text(json.dumps(document, sort_keys=True, indent=4))
    project = read_project(tmp_path / "p.edgeplan", on_note=notes.append)
    assert [scenario.answer is not None for scenario in project.scenarios] == kept
    assert ["'Vienna'" in note for note in notes] == [True] * (not all(kept))


def test_any_text_survives(tmp_path):
    project = read_project(VERSION_1).with_scenario(1, name='=1+1 "東京" </script>', notes="a\nb\\\x00\ud83d")
    write_project(project, tmp_path / "p.edgeplan")
    assert read_project(tmp_path / "p.edgeplan") == project


def test_the_command_line_takes_a_project_and_a_scenario(capsys):
    assert main(["solve", str(VERSION_1), "--scenario", "vienna", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == pytest.approx(30.9467, rel=0.002)
    assert main(["solve", str(VERSION_1), "--scenario", "Rome"]) == 2
    assert "'Paris down'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text.replace('"version": 1', '"version": 3'), "newer edgeplanner"),
        (lambda text: text[:900], "damaged at line"),
        (lambda text: "", "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: '{"type": "FeatureCollection"}', "not an edgeplanner project"),
        (lambda text: text.replace('"demand": 10.0', '"demand": -1'), r"at base.sites.1.demand\. Demand cannot be -1"),
        (lambda text: text.replace('"demand": 10.0', '"demand": NaN'), "base.sites.1.demand"),
        (lambda text: text.replace('["NA", "FR", 2, 18]', '["NA", "X", 2, 18]'), "scenarios.1.answer.result.plan"),
    ],
)
def test_a_bad_file_gets_a_clear_message_and_is_left_alone(saved, damage, words):
    saved.write_text(text := damage(saved.read_text("utf-8")), "utf-8")
    with pytest.raises(InputError, match=words) as error:
        read_project(saved)
    assert error.value.file == str(saved)
    assert saved.read_text("utf-8") == text


def places(value):
    entries = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, item in list(entries):
        yield value, key
        yield from places(item)


def test_no_wrong_value_anywhere_gets_past_as_a_crash(tmp_path):
    document, path = json.loads(VERSION_1.read_bytes()), tmp_path / "p.edgeplan"
    wrong, refused = [None, "x", -1, [], {}, [[]], True, 10**400, 1.5], 0
    for number, (holder, key) in enumerate(places(document)):
        right = holder[key]
        for holder[key] in (wrong[number % 9], wrong[(number + 4) % 9]):
            path.write_text(json.dumps(document))
            try:
                results = [scenario.result for scenario in read_project(path).scenarios if scenario.result]
                assert all(result.gap is None or result.gap >= 0 for result in results)
            except InputError:
                refused += 1
        holder[key] = right
    assert refused > 500


def test_a_kill_during_a_save_loses_nothing(saved):
    script = SAVE_AGAIN.format(trouble="os.fsync = lambda _: (print('writing', flush=True), time.sleep(60))")
    with subprocess.Popen([sys.executable, "-c", script, saved], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline().strip() == "writing"
        process.kill()
    assert saved.read_bytes() == VERSION_1.read_bytes()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_disk_that_fills_up_during_a_save_loses_nothing(saved):
    script = SAVE_AGAIN.format(trouble="import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))")
    process = subprocess.run([sys.executable, "-B", "-c", script, saved], capture_output=True, text=True)
    assert "It could not be written" in process.stderr
    assert saved.read_bytes() == VERSION_1.read_bytes()
    assert list(saved.parent.iterdir()) == [saved]


def test_the_manuals_example_opens(request, tmp_path):
    page = (request.config.rootpath / "docs" / "projects.md").read_text("utf-8")
    (tmp_path / "p.edgeplan").write_text(page.split("```json")[1].split("```")[0], "utf-8")
    assert read_project(tmp_path / "p.edgeplan").scenario_named("half budget").case.parameters.budget == 2.5
