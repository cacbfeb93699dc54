import csv
from dataclasses import replace

import pytest

from edgeplanner.domain.case import Case, Link, Parameters, Site
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.files.plan_csv import read_plan, write_plan

APS = ("=1+1", "007", "NA")
CASE = Case(
    [*(Site(ap, "@SUM(A1);=2", "ap", 0, 0, demand=10) for ap in APS), Site("-E", "東京", "en", 0, 0, capacity=99)],
    [Link(ap, "-E", 5, 2, 0.1, (1, 3), (0.5, 0.75), existing_level=int(ap == "NA")) for ap in APS],
    Parameters(cost_scale=2),
    level_names=("Basic", "Strong"),
)
PLAN = Plan((PlanRow("=1+1", "-E", 2, 10), PlanRow("007", "-E", 0, 4), PlanRow("NA", "-E", 2, 0)))


def test_a_plan_loads_back_and_runs_no_formula(tmp_path):
    path = tmp_path / "plan.csv"
    write_plan(CASE, PLAN, path)
    assert read_plan(CASE, path) == PLAN
    assert path.read_bytes().startswith(b"\xef\xbb\xbfap,en,level,workload,")
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["ap"] for row in rows] == ["'=1+1", "007", "NA"]
    assert not any(cell.startswith(("=", "@", "-", "+")) for row in rows for cell in row.values())
    shown = ("level_name", "hardening_cost", "min_delay_ms", "loaded_delay_ms", "worst_delay_ms")
    assert [rows[0][name] for name in shown] == ["Strong", "6", "5", "7", "7.5"]
    assert rows[2]["hardening_cost"] == "4"


def test_a_plan_typed_in_a_spreadsheet(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("Next year\nWorkload;AP;EN;Level\n10,0;=1+1;-e;strong\n4;7;-E;\n3;NA;-E;\n", encoding="utf-16")
    assert read_plan(CASE, path).rows == (*PLAN.rows[:2], PlanRow("NA", "-E", 1, 3))


@pytest.mark.parametrize("typed", ["Tre\u0300s fort", "Très\xa0 fort", "Ｔｒèｓ FORT"])
def test_a_level_name_is_found_however_it_was_typed(tmp_path, typed):
    path = tmp_path / "plan.csv"
    path.write_text(f"ap,en,level,workload\n007,-E,{typed},1\n", encoding="utf-8")
    assert read_plan(replace(CASE, level_names=("Basic", "Très fort")), path).rows == (PlanRow("007", "-E", 2, 1),)


def test_a_stray_byte_is_shown_in_its_place(tmp_path):
    path = tmp_path / "plan.csv"
    write_plan(CASE, PLAN, path)
    path.write_bytes(path.read_bytes().replace(b"Strong", b"Str\xf6ng"))
    with pytest.raises(InputError, match=r"not valid utf-8 text.*Str\ufffdng"):
        read_plan(CASE, path)


@pytest.mark.parametrize(
    ("line", "column", "fix"),
    [
        ("XX,-E,1,1", "ap", "no access point 'XX'"),
        ("007,-E,1,1", "en", "also in row 2"),
        ("NA,-E,3,1", "level", "from 0 to 2"),
        ("NA,-E,Stronk,1", "level", "no level 'Stronk'.*'Not hardened', 'Basic', 'Strong'"),
        ('NA,-E,1,"1,250"', "workload", "1250 or 1.250. Write a whole number with no separator"),
        ("Total,,,4", "ap", "Remove it if it is a total"),
        ("NA,-E,1,1.5", "workload", "whole number"),
        ("NA,-E,1,1e30", "workload", "so much"),
    ],
)
def test_a_bad_row_is_named(tmp_path, line, column, fix):
    path = tmp_path / "plan.csv"
    path.write_text(f"ap,en,level,workload\n007,-E,0,1\n{line}\n")
    with pytest.raises(InputError, match=fix) as refusal:
        read_plan(CASE, path)
    assert (refusal.value.file, refusal.value.row, refusal.value.column) == (str(path), 3, column)
