"""Segments, origins, units and approved plans in case folders, plans and projects."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import edgeplanner as ep
from edgeplanner.domain.project import Answer, Project, SolveOptions
from edgeplanner.domain.provenance import Provenance, origin_of, with_origins
from edgeplanner.files.project_file import read_project, write_project
from tests.domain.ring import PLAN, RING

FULL = replace(
    RING.with_settings(purchase_life=5, max_links=2).within(PLAN),
    units=ep.Units("€", "Gb/s", "year"),
    provenance=Provenance((("delay_penalty", "default"),), (("times", "one-way"),), ("Two ENs were placed.",)),
    segments=tuple(with_origins(segment, costs="default", max_deviation_ms="measured") for segment in RING.segments),
)
FULL = replace(FULL, sites=(with_origins(FULL.sites[0], demand="default"), *FULL.sites[1:]))


def full_project():
    result = ep.Result(FULL, "fast", "optimal", PLAN, 80.0, settled=True)
    project = Project.of(FULL).with_scenario(0, answer=Answer(result, SolveOptions())).with_analysis("own", {"a": [1]})
    edited = replace(FULL.within(None), segments=(*FULL.segments[:2], replace(FULL.segments[2], capacity=None)))
    return project.with_duplicate(0, "Free").with_case(
        1, edited.with_settings(max_links=None, delay_penalty=2, cost_1=2)
    )


def test_a_folder_holds_all_of_it_and_keeps_none_for_the_next_case(tmp_path):
    ep.write_case_folder(FULL, tmp_path)
    assert ep.load_case(tmp_path) == FULL
    plain = ep.generate_case(2, 2)
    ep.write_case_folder(plain, tmp_path)
    assert ep.load_case(tmp_path) == plain


def test_a_number_changed_in_a_spreadsheet_is_the_users_own(tmp_path):
    ep.write_case_folder(FULL, tmp_path)
    edit(tmp_path / "segments.csv", "S1,A,B,8,3,", "S1,A,B,8,3.5,")
    first, second, _ = ep.load_case(tmp_path).segments
    assert [origin_of(each, "cost_1") for each in (first, second)] == ["given", "default"]
    assert origin_of(first, "max_deviation_ms") == "measured"


def test_with_no_segments_a_path_is_the_users_own_column(tmp_path):
    ep.write_case_folder(RING, tmp_path)
    (tmp_path / "segments.csv").unlink()
    link = ep.load_case(tmp_path).links[0]
    assert (link.path, link.extra) == ((), (("path", "S1>S2"),))


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.mark.parametrize(
    ("file", "old", "new", "place", "words"),
    [
        ("links.csv", "S1>S2", "S1>S7", ("links.csv", 2, "path"), "no segment 'S7'"),
        ("links.csv", "S1>S2", "S1>S2>S1", ("links.csv", 2, "path"), "twice"),
        ("links.csv", "S1>S2", "S1>S3", ("links.csv", 2, "path"), "does not join up"),
        ("links.csv", ",path", ",pth", ("links.csv", 1, "path"), "Rename 'pth'"),
        ("segments.csv", "S2,J,B", "S1,J,B", ("segments.csv", 3, "id"), "also in row 2"),
        ("segments.csv", "S2,J,B", "S2,J,X", ("segments.csv", 3, "to"), "no site 'X'"),
        ("segments.csv", "LINESTRING", "LINE", ("segments.csv", 2, "route"), "longitude first"),
    ],
)
def test_a_mistake_names_its_file_row_and_fix(tmp_path, file, old, new, place, words):
    ep.write_case_folder(RING, tmp_path)
    edit(tmp_path / file, old, new)
    with pytest.raises(ep.InputError, match=words) as caught:
        ep.load_case(tmp_path)
    assert (Path(caught.value.file).name, caught.value.row, caught.value.column) == place


def test_a_network_in_pieces_is_called_so(tmp_path):
    ep.write_case_folder(replace(RING, segments=RING.segments[:2]), tmp_path)
    edit(tmp_path / "sites.csv", "junction,1,1", "junction,1,2")
    with pytest.raises(ep.InputError, match=r"links\.csv, row 2.*in pieces: no segments lead from A to E"):
        ep.load_case(tmp_path)


def test_a_plan_has_a_row_for_each_hardened_segment(tmp_path):
    ep.write_plan(RING, PLAN, path := tmp_path / "plan.csv")
    assert path.read_text(encoding="utf-8-sig").splitlines()[-1] == ",,1,,,,Level 1,3,,,,,S1,Alpha – Beta,6"
    assert ep.read_plan(RING, path) == PLAN
    with pytest.raises(ep.InputError, match="row 4, column segment: There is no segment 'S1'"):
        ep.read_plan(replace(RING, segments=(), links=tuple(replace(link, path=()) for link in RING.links)), path)


def test_a_project_holds_all_of_it_and_the_saved_version_2_opens_whole(tmp_path):
    write_project(full_project(), path := tmp_path / "a.edgeplan")
    assert read_project(path) == full_project() == read_project(Path(__file__).parent / "fixtures/version-2.edgeplan")


@pytest.mark.parametrize(
    ("case", "version"),
    [
        (replace(ep.generate_case(2, 2), units=ep.Units("€")), 1),
        (RING, 2),
        (ep.generate_case(2, 2).with_settings(max_links=1), 2),
        (ep.generate_case(2, 2).with_settings(purchase_life=2), 2),
        (ep.generate_case(2, 2).within(ep.Plan()), 2),
    ],
)
def test_a_project_that_version_1_would_misread_is_version_2(tmp_path, case, version):
    project = Project.of(ep.generate_case(2, 2)).with_duplicate(0, "New").with_case(1, case)
    write_project(project, path := tmp_path / "a.edgeplan")
    assert json.loads(path.read_text(encoding="utf-8"))["version"] == version
    assert read_project(path).scenarios[1].case == case


def test_an_answer_goes_when_its_segments_are_edited_by_hand(tmp_path):
    write_project(full_project(), path := tmp_path / "a.edgeplan")
    edit(path, '"max_deviation_ms": 8.0', '"max_deviation_ms": 80.0')
    assert read_project(path, on_note=lambda _: None).scenarios[0].answer is None
