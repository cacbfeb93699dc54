import errno
import os
import re
import tempfile
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from edgeplanner.domain.case import Case, Link, Parameters, Site
from edgeplanner.domain.errors import InputError
from edgeplanner.files.case_folder import read_case_folder, write_case_folder

FILES = {
    "sites.csv": """id,name,role,lat,lon,demand,capacity,unmet_penalty,max_delay_ms,max_unmet_share
NA,São Paulo,ap,-23.5,-46.625,1200,,44.5,15,0.05
007,Zürich,en,47.375,8.5,,2400,,,
E2,Köln,en,50.9,6.95,,100,,,
""",
    "links.csv": """ap,en,min_delay_ms,max_deviation_ms,load_impact,cost_1,cost_2,impact_1,impact_2
NA,007,10.82,3.01,0.1,1.028,1.228,0.1,0.5
NA,E2,9.1,1.31,0.1,1.024,1.224,0.2,0.6
""",
    "parameters.toml": "budget = 100\nuncertainty_budget = 1.5\ndelay_penalty = 0.1\ncost_scale = 1\n",
}
CASE = Case(
    (
        Site("NA", "São Paulo", "ap", -23.5, -46.625, demand=1200, unmet_penalty=44.5),
        Site("007", "Zürich", "en", 47.375, 8.5, capacity=2400),
        Site("E2", "Köln", "en", 50.9, 6.95, capacity=100),
    ),
    (
        Link("NA", "007", 10.82, 3.01, 0.1, (1.028, 1.228), (0.1, 0.5)),
        Link("NA", "E2", 9.1, 1.31, 0.1, (1.024, 1.224), (0.2, 0.6)),
    ),
    Parameters(100, 1.5, 0.1, 1),
    name="west",
)


@pytest.fixture
def folder(tmp_path):
    def make(change=lambda name, text: text, encoding="utf-8"):
        path = tmp_path / "west"
        path.mkdir(exist_ok=True)
        for name, text in FILES.items():
            (path / name).write_bytes(change(name, text).encode(encoding))
        return path

    return make


def edit(file, old, new):
    assert old in FILES[file]
    return lambda name, text: text.replace(old, new) if name == file else text


def as_german_excel(name, text):
    return text.replace(",", ";").replace(".", ",").replace("1200", "1.200").replace("\n", "\r\n")


def as_typed(name, text):
    header, rest = text.split("\n", 1)
    if name.endswith(".toml"):
        return text.upper().replace("_", "-")
    heading = header.title().replace("_", " ").replace("Lat,Lon", "Latitude,lng")
    return (
        f"My network\n\n{heading}\n\n{rest}".replace(",", " , ").replace(" ap ", " AP ").replace("NA , E2", "na , e2")
    )


def with_one_cell(name, text):
    return re.sub(r"(?<=,ap,|,en,)([^,]+),([^,]+)", r'"\1, \2"', text.replace("lat,lon", '"lat, lon"'))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("change", [lambda name, text: text, as_german_excel, as_typed])
def test_a_folder_as_people_save_it_gives_the_same_case(folder, change, encoding):
    assert read_case_folder(folder(change, encoding)) == CASE


@pytest.mark.parametrize(
    "change",
    [
        lambda name, text: with_one_cell(name, text) if name == "sites.csv" else text,
        edit("sites.csv", "-23.5,-46.625", "23.5 S,46°37'30″W"),
        edit("sites.csv", "15,0.05", "15 ms,5%"),
        edit("links.csv", "NA,007", "NA,7"),
    ],
)
def test_other_spellings_give_the_same_case(folder, change):
    assert read_case_folder(folder(change)) == CASE


@pytest.mark.parametrize(
    ("file", "old", "new", "row", "column", "fix"),
    [
        ("sites.csv", "demand", "demnad", 1, "demand", "Rename 'demnad'"),
        ("sites.csv", "name", "demand", 1, "demand", "Two columns"),
        ("sites.csv", "1200", "-5", 2, "demand", "from 0 to"),
        ("sites.csv", "1200", "NaN", 2, "demand", "Enter a number"),
        ("sites.csv", "2400", "", 3, "capacity", "empty"),
        ("sites.csv", "E2,", "007,", 4, "id", "also in row 3"),
        ("sites.csv", "E2,", ",", 4, "id", "no id"),
        ("sites.csv", "Köln,en", "Köln,hub", 4, "role", "Enter ap or en"),
        ("sites.csv", "50.9,6.95", "139.7,35.7", 4, "lat", "swapped"),
        ("sites.csv", "6.95", "200", 4, "lon", "-180 to 180"),
        ("sites.csv", "São Paulo", "São Paulo, SP", 2, None, "Put quotes"),
        ("sites.csv", "100,,,\n", "100,,,\nTotal,,,,,1200\n", 5, "role", "remove the row"),
        ("links.csv", "0.2,0.6", "0.2,1.5", 3, "impact_2", "from 0 to 1"),
        ("links.csv", ",impact_2", ",remark", 1, "impact_2", "missing"),
        ("links.csv", "cost_2", "cost_99", 1, None, "at most 20 levels"),
        ("links.csv", "NA,E2", "NA,E22", 3, "en", "Did you mean 'E2'"),
        ("links.csv", "NA,E2", "E2,NA", 3, "ap", "no access point 'E2'"),
        ("links.csv", "NA,E2", "NA,007", 3, "en", "also in row 2"),
        ("links.csv", "2\nNA,007,10.82,3.01,0.1,1.028,1.228,0.1,0.5", "2,Pinned level\nNA,007,1,1,1,1,1,0,0,3", 2,
         "Pinned level", "from 0 to 2"),
        ("parameters.toml", "0.1", "nan", 3, None, "delay_penalty: 'nan' is not a number"),
        ("parameters.toml", "0.1", "-1", 3, None, "from 0 to"),
        ("parameters.toml", "0.1", "a lot", 3, None, "not valid TOML"),
        ("parameters.toml", "cost_scale", "cost_scales", None, None, "Rename 'cost_scales'"),
        ("parameters.toml", "= 1\n", "= 1\nlevel_names = 3\n", 5, None, "list of names"),
    ],
)  # fmt: skip
def test_bad_input_names_file_row_column_and_fix(folder, file, old, new, row, column, fix):
    with pytest.raises(InputError, match=fix) as refusal:
        read_case_folder(folder(edit(file, old, new)))
    assert refusal.value.file.endswith(file)
    assert (refusal.value.row, refusal.value.column) == (row, column)


def test_a_missing_file_is_named(folder):
    path = folder()
    (path / "links.csv").unlink()
    with pytest.raises(InputError, match=r"links\.csv: The file is missing"):
        read_case_folder(path)


def test_own_columns_and_keys_are_written_again(folder):
    path = folder(edit("sites.csv", "share\n", "share,Owner,Unused,Rack\n"))
    sites = path / "sites.csv"
    sites.write_bytes(sites.read_bytes().replace(b"0.05", b"0.05,,,R1").replace(b"100,,,", b"100,,,,Ops,,R2"))
    (path / "parameters.toml").write_text(FILES["parameters.toml"] + 'ticket = "N-12"\n')
    case = read_case_folder(path)
    write_case_folder(case, path)
    assert read_case_folder(path) == case
    assert dict(case.sites[2].extra) == {"Owner": "Ops", "Rack": "R2"}
    assert "max_unmet_share,Owner,Unused,Rack" in sites.read_text(encoding="utf-8")
    assert 'ticket = "N-12"' in (path / "parameters.toml").read_text()


def test_an_own_column_never_takes_the_place_of_a_standard_one(tmp_path):
    site = replace(CASE.sites[0], extra=(("demand", "high"), ("In service", "since 2019")))
    write_case_folder(replace(CASE, sites=(site, *CASE.sites[1:])), tmp_path)
    extra = (("own_demand", "high"), ("own_In service", "since 2019"))
    assert read_case_folder(tmp_path).sites[0] == replace(site, extra=extra)


def test_a_full_disk_leaves_the_old_case_and_makes_no_new_folder(folder, monkeypatch):
    path, flushes = folder(), iter(range(1, 99))

    def fsync(descriptor):
        if next(flushes) >= 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    for target in (path, path.parent / "new"):
        with pytest.raises(InputError, match="Free some space"):
            write_case_folder(CASE.with_settings(demand_scale=2, budget=1), target)
    assert read_case_folder(path) == CASE
    assert sorted(file.name for file in path.parent.rglob("*")) == sorted([*FILES, "west"])


TRICKY = ["=1+1", "007", "7", "NA", "na", "-1", "'=x", " padded ", 'a"b', "a,b;c", "two\nlines", "東京", "1,5", '="1"']
texts = st.sampled_from(TRICKY) | st.text(st.characters(exclude_categories=["C"]), min_size=1, max_size=6)
amounts = st.floats(0, 1e6) | st.sampled_from([1.234, 1200.0])


@st.composite
def cases(draw):
    ids = draw(st.lists(texts.filter(str.strip), min_size=2, max_size=5, unique=True))
    levels = draw(st.integers(0, 5))

    def extra():
        return draw(st.just(()) | st.tuples(st.tuples(st.just("=Remark"), texts)))

    sites = [
        Site(
            name, draw(texts), "en" if at % 2 else "ap", draw(st.floats(-90, 90)), draw(st.floats(-180, 180)),
            demand=draw(amounts), capacity=draw(amounts), in_service=draw(st.booleans()), extra=extra(),
        )
        for at, name in enumerate(ids)
    ]  # fmt: skip
    level = st.integers(0, levels)
    rules = st.fixed_dictionaries({"pinned_level": level}) | st.fixed_dictionaries(
        {"existing_level": level, "forbid_hardening": st.booleans(), "in_service": st.booleans()}
    )
    links = [
        Link(
            ap, en, draw(amounts), draw(amounts), draw(amounts), draw(st.tuples(*[amounts] * levels)),
            draw(st.tuples(*[st.floats(0, 1)] * levels)), **draw(rules), extra=extra(),
            delay_source=draw(st.sampled_from(["", "measured", "estimated"])),
        )
        for ap in ids[::2] for en in ids[1::2] if draw(st.booleans())
    ]  # fmt: skip
    words = {"name": draw(st.text()), "notes": draw(st.text()), "level_names": draw(st.lists(texts, max_size=levels))}
    return Case(sites, links, Parameters(*(draw(amounts) for _ in range(4))), **words)


@given(cases())
def test_any_case_reads_back_the_same(case):
    with tempfile.TemporaryDirectory() as path:
        write_case_folder(case, path)
        assert read_case_folder(path) == case


def test_units_in_headings_are_applied(folder):
    def in_other_units(name, text):
        text = text.replace("max_delay_ms,max_unmet_share", "max_delay_ms (s),max_unmet_share (%)")
        text = text.replace("44.5,15,0.05", "44.5,0.015,5").replace(",0.1,0.5", ",10,50").replace(",0.2,0.6", ",20,60%")
        return text.replace(
            "cost_1,cost_2,impact_1,impact_2", "cost_1 (EUR),cost_2 (EUR),impact_1 (%),impact_2 [percent]"
        )

    assert read_case_folder(folder(in_other_units)) == CASE


@pytest.mark.parametrize(
    ("heading", "meant"), [("Pinned", "pinned_level"), ("existing_levels", "existing_level"), ("owner", "")]
)
def test_a_misspelt_rule_is_pointed_out(folder, heading, meant):
    notes = []
    read_case_folder(folder(lambda _, text: text.replace("impact_2", f"impact_2,{heading}")), on_note=notes.append)
    assert [note.rpartition("Did you mean ")[2] for note in notes] == [f"{meant}?"] * bool(meant)


def test_columns_that_give_the_coordinates_their_signs_are_named(folder):
    def with_letters(name, text):
        text = text.replace("lat,lon,", "lat,lon,N/S,E/W,").replace("-23.5,-46.625,", "23.5,46.625,S,W,")
        return text.replace("47.375,8.5,", "47.375,8.5,N,E,").replace("50.9,6.95,", "50.9,6.95,N,E,")

    notes = []
    assert read_case_folder(folder(with_letters), on_note=notes.append) == CASE
    assert notes == ["The coordinates in sites.csv take their signs from N/S and E/W."]
