import csv
import io
import json
from contextlib import redirect_stdout
from dataclasses import replace

import pytest

from edgeplanner.analysis.comparison import compare
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.cli import main
from edgeplanner.files.case_folder import write_case_folder
from edgeplanner.files.loading import load_case

QUICK = ["compare", "paper", "--scenarios", "40", "--workers", "1"]


def test_json_is_one_object_with_the_promised_keys(capsys):
    assert main([*QUICK, "--json"]) == 0
    output = capsys.readouterr()
    schemes = json.loads(output.out)["schemes"]
    assert list(schemes) == ["fast", "nh", "rand", "sddu"]
    for scheme in schemes.values():
        assert scheme["payment"] < scheme["mean"] <= scheme["p95"] and 0 <= scheme["breach_share"] <= 1
    assert schemes["fast"]["maximum"] <= schemes["fast"]["worst_case"] < schemes["nh"]["worst_case"]
    assert "Solving" in output.err


def test_every_flag_reaches_the_comparison(capsys):
    flags = "--methods sddu,nh --stress burst --seed 7 --case 1 --routing fixed --set budget=9 --gap 0.05"
    assert main([*QUICK, *flags.split(), "--sddu-scenarios", "3", "--distribution", "normal", "--json"]) == 0
    options = StressOptions("burst", 40, 7, load_effect=False, reroute=False)
    case = load_case("paper").with_settings(budget=9)
    expected = compare(case, ["sddu", "nh"], options, gap=0.05, sddu_scenarios=3, distribution="normal")
    assert json.loads(capsys.readouterr().out) == expected.to_dict()


def test_the_table_and_its_files(tmp_path, capsys):
    table, costs = tmp_path / "table.csv", tmp_path / "costs.csv"
    assert main([*QUICK, "--methods", "fast,nh", "--out", str(table), "--costs-out", str(costs)]) == 0
    summary, scenarios = (list(csv.DictReader(path.read_text("utf-8-sig").splitlines())) for path in (table, costs))
    mean = float(summary[1]["Mean"])
    assert mean == pytest.approx(sum(float(row["No hardening, spikes ignored: cost"]) for row in scenarios) / 40)
    printed = capsys.readouterr().out
    assert f"{mean:.4g}" in printed and "In storms, hardening" in printed


def test_a_file_that_cannot_be_written_is_refused_before_the_work(tmp_path, capsys):
    table = tmp_path / "table.csv"
    table.write_text("old")
    for costs in (tmp_path / "missing" / "costs.csv", tmp_path):
        assert main([*QUICK, "--json", "--out", str(table), "--costs-out", str(costs)]) == 2
        output = capsys.readouterr()
        assert output.out == "" and "Solving" not in output.err and "could not be written" in output.err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("table.csv", "old")]


def test_a_name_that_the_console_cannot_show_does_not_stop_the_output(tmp_path):
    case = load_case("paper").with_settings(demand_scale=9)
    write_case_folder(replace(case, sites=[replace(site, name="東京") for site in case.sites]), tmp_path)
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)) as console:
        assert main(["compare", str(tmp_path), "--methods", "fast"]) == 3
    assert b"??" in console.buffer.getvalue()


def test_an_infeasible_case_exits_with_3_and_its_reasons(capsys):
    assert main([*QUICK, "--methods", "fast,nh", "--set", "demand_scale=9"]) == 3
    assert "Capacity is short" in capsys.readouterr().out


@pytest.mark.parametrize(
    "flags",
    [
        "--methods fast,best",
        "--stress gale",
        "--scenarios 0",
        "--seed -1",
        "--sddu-scenarios 0",
        "--gap 2",
    ],
)
def test_bad_input_exits_with_2(flags, capsys):
    assert main([*QUICK, *flags.split()]) == 2
    output = capsys.readouterr()
    assert output.out == "" and flags.split()[1].split(",")[-1] in output.err
