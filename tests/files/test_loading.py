import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.project import Project
from edgeplanner.files.case_folder import write_case_folder
from edgeplanner.files.loading import load_case, sample_names
from edgeplanner.files.project_file import write_project

CASE = generate_case(3, 2)


def test_a_sample_loads_by_name_unless_a_case_folder_here_has_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "paper" in sample_names()
    (tmp_path / "paper").mkdir()
    assert len(load_case("paper").aps) == 10
    write_case_folder(CASE, "paper")
    assert load_case("paper") == load_case("paper/links.csv") == CASE


def test_a_project_gives_its_base_or_a_scenario(tmp_path):
    path, lean = tmp_path / "west.edgeplan", CASE.with_settings(budget=1)
    write_project(Project.of(CASE).with_duplicate(0, "Lean").with_case(1, lean), path)
    assert (load_case(path), load_case(path, "lean")) == (CASE, lean)
    with pytest.raises(InputError, match=r"west\.edgeplan: There is no scenario 'Rich'"):
        load_case(path, "Rich")


def test_what_is_not_a_case_says_what_to_do(tmp_path):
    (tmp_path / "list.csv").write_text("lat,lon\n1,2\n")
    for source, scenario, fix in (
        (tmp_path / "none", None, "a sample: americas"),
        (tmp_path / "list.csv", None, "edgeplanner import"),
        (tmp_path / ("x" * 300), None, "could not be read|no such file"),
        ("paper", "Lean", "Only a project"),
    ):
        with pytest.raises(InputError, match=fix):
            load_case(source, scenario)
