from dataclasses import replace
from pathlib import Path

import pytest

import edgeplanner
from edgeplanner.benchmark import timing_tables
from edgeplanner.benchmark.runs import Request, Run
from edgeplanner.cli import main

CHECKOUT = Path(__file__).parents[2]


def cells(line):
    return [cell.strip() for cell in line.split("|")[1:-1]]


def test_with_a_tight_budget_hardening_pays_and_the_budget_binds(tmp_path):
    assert main(["generate", "20", "8", "--links-per-ap", "5", "--tight-budget", "--out", str(tmp_path / "case")]) == 0
    case = edgeplanner.load_case(tmp_path / "case")
    budget = case.parameters.budget
    none, given, double = (edgeplanner.solve(case.with_settings(budget=budget * n), settle=True) for n in (0, 1, 2))
    assert given.cost < 0.95 * none.lower_bound
    assert given.payment > 0.95 * budget
    assert double.cost < given.lower_bound


def test_another_checkout_is_timed_in_the_same_run(capsys):
    assert main(["benchmark", "--generate", "4x3", "--tight-budget", "--settle", "--against", str(CHECKOUT)]) == 0
    row, mean = map(cells, capsys.readouterr().out.splitlines()[-2:])
    settled = edgeplanner.solve(edgeplanner.generate_case(4, 3, tight_budget=True), settle=True)
    assert row[1] == row[5] == f"{settled.cost:.2f}"
    assert (mean[0], mean[-1]) == ("geometric mean of 1", row[-1])


def test_a_capped_run_gives_a_floor_and_a_contradiction_gives_no_ratio(monkeypatch):
    ours = Run("fast", "optimal", 100, 99.99, 1e-4, 1, 200)
    theirs = [replace(ours, seconds=2), replace(ours, status="feasible", seconds=8), replace(ours, cost=90, bound=90)]
    runs = iter(run for other in theirs for run in (ours, other))
    monkeypatch.setattr(timing_tables, "measure_in", lambda *_: next(runs))
    lines = list(timing_tables.checkout_table([("case", None)] * 3, CHECKOUT, Request(1e-4, 60), 8))
    assert [cells(line)[-1] for line in lines[2:]] == ["2.00", "at least 8.00", "the results disagree", "at least 4.00"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--against", "nowhere"], "no checkout"),
        (["--vary", "budget=x"], "numbers"),
        (["--edits", "--settle"], "Leave"),
    ],
)
def test_a_bad_flag_is_named(flags, said, capsys):
    assert main(["benchmark", "--samples", "paper", *flags]) == 2
    assert said in capsys.readouterr().err
