import csv
import signal
import subprocess
import sys

import psutil
import pytest

from edgeplanner.analysis import sweep as sweeps
from edgeplanner.analysis.executors import Executor
from edgeplanner.cli import main
from edgeplanner.domain.generator import generate_case
from edgeplanner.files.case_folder import write_case_folder
from edgeplanner.optimize import solve

CASE = generate_case(4, 3)


@pytest.fixture
def folder(tmp_path):
    write_case_folder(CASE, tmp_path / "case")
    return str(tmp_path / "case")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "table.csv"


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_table_has_a_row_for_each_point_and_method(folder, out, capsys):
    vary = ["--vary", "budget=0,5", "--vary", "demand_scale=1,4", "--set", "rho=0.3", "--methods", "fast,nh"]
    assert main(["sweep", folder, *vary, "--workers", "1", "--out", str(out)]) == 0
    rows = {(row["budget"], row["demand_scale"], row["method"]): row for row in read(out)}
    expected = solve(CASE.with_settings(budget=5, rho=0.3))
    assert len(rows) == 8
    assert float(rows["5", "1", "fast"]["cost"]) == pytest.approx(expected.cost)
    assert float(rows["5", "1", "fast"]["payment"]) == pytest.approx(expected.payment)
    assert (rows["5", "4", "fast"]["status"], rows["5", "4", "fast"]["cost"]) == ("infeasible", "")
    printed = capsys.readouterr()
    assert "8 of 8 rows, 4 infeasible" in printed.out
    assert "more money buys nothing" in printed.out
    assert "[8/8]" in printed.err


def test_a_level_setting_goes_together_with_the_varied_one(folder, out):
    # Alone, a first impact of 0.5 would take level 3 above 1.
    assert main(["sweep", folder, "--set", "first_impact=0.5", "--vary", "impact_step=0.2", "--out", str(out)]) == 0
    [row] = read(out)
    assert row["first_impact"] == "0.5"
    assert float(row["cost"]) == pytest.approx(solve(CASE.with_settings(first_impact=0.5, impact_step=0.2)).cost)


def test_the_last_value_of_a_setting_stands_under_any_of_its_names(folder, out):
    flags = ["--set", "rho=1", "--set", "delay_penalty=2", "--set", "rho=0.3", "--vary", "Psi=1"]
    assert main(["sweep", folder, *flags, "--out", str(out)]) == 0
    assert float(read(out)[0]["cost"]) == pytest.approx(solve(CASE.with_settings(rho=0.3)).cost)


def test_an_invalid_point_says_why_and_nothing_but_those_is_bad_input(folder, out, capsys):
    assert main(["sweep", folder, "--vary", "aps=2,50", "--out", str(out)]) == 0
    assert "aps=50 fast: invalid. aps: The case has only 4" in capsys.readouterr().err
    assert main(["sweep", folder, "--vary", "aps=50,60", "--out", str(out)]) == 2


def test_flags_adjust_a_preset(folder, out):
    flags = ["--preset", "schemes-price-case1", "--vary", "Psi=1", "--methods", "fast,nh", "--scenarios", "10"]
    assert main(["sweep", folder, *flags, "--out", str(out)]) == 0
    rows = read(out)
    assert [(row["cost_scale"], row["load_impact"], row["method"]) for row in rows] == [
        ("1", "0", "fast"),
        ("1", "0", "nh"),
    ]
    assert all(0 < float(row["mean"]) <= float(row["cost"]) + 1e-9 for row in rows)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "Say what to vary"),
        (["--vary", "budget"], "Write a name and its values"),
        (["--vary", "budget=1", "--vary", "rho=1", "--vary", "Psi=1"], "one or two settings"),
        (["--preset", "budget", "--vary", "budget=1", "--vary", "budget=2"], "varied twice"),
        (["--vary", "budget=1", "--stress", "gale"], "no stress 'gale'"),
        (["--vary", "budget=1", "--workers", "0"], "cannot be 0 workers"),
    ],
)
def test_bad_flags_exit_with_2_and_leave_an_old_table_alone(folder, out, capsys, flags, message):
    out.write_text("old")
    assert main(["sweep", folder, *flags, "--out", str(out)]) == 2
    assert message in capsys.readouterr().err
    assert out.read_text() == "old"


def test_a_table_that_cannot_be_written_stops_the_sweep_at_once(folder, tmp_path, capsys):
    assert main(["sweep", folder, "--vary", "rho=1:500:1", "--out", str(tmp_path / "missing" / "table.csv")]) == 2
    error = capsys.readouterr().err
    assert "Make its folder first" in error
    assert "[1/" not in error and "keeps" not in error


def test_ctrl_c_keeps_the_finished_rows(folder, out, capsys, monkeypatch):
    def solve_until_interrupted(case, *arguments, **options):
        if case.parameters.delay_penalty == 3:
            signal.raise_signal(signal.SIGINT)
        return solve(case, *arguments, **options)

    monkeypatch.setattr(sweeps.optimize, "solve", solve_until_interrupted)
    assert main(["sweep", folder, "--vary", "rho=1:5:1", "--workers", "1", "--out", str(out)]) == 130
    assert [row["delay_penalty"] for row in read(out)] == ["1", "2"]
    assert "keeps the 2 finished rows of 5" in capsys.readouterr().err


def test_a_killed_sweep_leaves_its_rows_on_disk_as_they_would_be_in_place_and_no_worker(folder, out):
    command = [sys.executable, "-m", "edgeplanner", "sweep", folder, "--vary", "rho=0.1:500:0.1", "--workers", "2"]
    with subprocess.Popen([*command, "--out", out], stderr=subprocess.PIPE, text=True) as process:
        try:
            lines = [process.stderr.readline() for _ in range(25)]
            while len(read(out)) < 25:  # a slow write puts off the next
                assert process.stderr.readline()
            family = psutil.Process(process.pid).children()
        finally:
            process.kill()
        assert "Warning" not in process.stderr.read()  # which ends when the workers have gone too
    assert lines[-1].startswith("[25/5000]")
    assert family
    rows = read(out)
    assert len(rows) >= 25
    again = sweeps.sweep(CASE, {"rho": [float(row["delay_penalty"]) for row in rows]}, executor=Executor(workers=1))
    assert [float(row["cost"]) for row in rows] == pytest.approx([row.cost for row in again.rows], rel=1e-9)
