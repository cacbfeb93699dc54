import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

from edgeplanner.cli import main
from edgeplanner.files.case_folder import read_case_folder
from edgeplanner.optimize import solve

SITES = """ref,name,org_name,country,n,e
BOS,Boston,Acme,US,42.4,-71.1
NYC,New York,Acme,US,40.7,-74.0
YUL,Montréal,Acme,CA,45.5,-73.6
PHL,Philadelphia,Acme,US,40.0,-75.2
SEA,Seattle,Acme,US,47.6,-122.3
WAS,Washington,Other,US,38.9,-77.0
MEX,Mexico,Acme,MX,19.4,-99.1
TBD,Planned,Acme,US,,
"""
IMPORT = ["import", "list.csv", "--column", "id=ref", "--column", "lat=n", "--column", "lon=e"]


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("list.csv").write_text(SITES, encoding="utf-8")


def test_every_step_has_a_flag(capsys):
    Path("pings.csv").write_text("a,destination,min,max\nBOS,NYC,8,12\n")
    Path("vms").mkdir()
    Path("vms/BOS.csv").write_text("Timestamp;CPU usage [MHZ]\n0;300\n300;900\n")
    flags = (
        "--operator acme --country US --where country=CA --drop PHL --area=30,-100,50,-60 --en NYC --both name=Mont* "
        "--delays pings.csv --delay-column source=a --times round-trip --links-per-ap 1 --traces vms "
        "--trace-percentile 50 --mhz-per-unit 10 --demand 12 --capacity 70 --max-delay-ms 40 --max-deviation-ms 1 "
        "--set budget=7 --name East --out case --json"
    )
    assert main([*IMPORT, *flags.split()]) == 0
    case, answer = read_case_folder("case"), json.loads(capsys.readouterr().out)
    assert [(ap.id, ap.demand, ap.max_delay_ms) for ap in case.aps] == [("BOS", 30, 40), ("YUL", 12, 40)]
    assert [(en.id, en.capacity) for en in case.ens] == [("NYC", 70), ("YUL-EN", 70)]
    links = [(k.en, k.min_delay_ms, k.max_deviation_ms, k.delay_source) for k in case.links]
    assert links == [("NYC", 4, 2, "measured"), ("YUL-EN", 0.1, 1, "estimated")]
    assert (case.name, case.parameters.budget, answer["verdict"], answer["measured_links"]) == (
        "East",
        7,
        "feasible",
        1,
    )
    with Path("case/skipped_rows.csv").open(encoding="utf-8-sig") as file:
        listed = sorted(int(row["row"]) for row in csv.DictReader(file))
    assert listed == sorted(row for group in answer["skipped"] for row in group["rows"]) == [5, 6, 7, 8, 9]


def test_a_preview_writes_nothing_and_shows_columns_and_skipped_rows(capsys):
    assert main([*IMPORT, "--preview"]) == 0
    output = capsys.readouterr().out
    assert "lat=n, lon=e, operator=org_name" in output
    assert "row 9: It has no coordinates" in output
    assert [file.name for file in Path().iterdir()] == ["list.csv"]


def test_a_failed_import_changes_nothing(capsys):
    assert main([*IMPORT, "--out", "case"]) == 0
    before = {file: file.read_bytes() for file in Path("case").iterdir()}
    for arguments, cause in (
        ([*IMPORT, "--delays", "none.csv", "--times", "one-way", "--out", "case"], "no such file"),
        ([*IMPORT, "--links-per-ap", "0", "--out", "new"], "from 1 to"),
        ([*IMPORT, "--encoding", "idna", "--out", "new"], "no encoding 'idna'"),
        ([*IMPORT, "--out", "x" * 300], "could not be"),
        (["import", "case/sites.csv", "--out", "case"], "would replace this file"),
    ):
        assert main(arguments) == 2
        assert cause in capsys.readouterr().err
    assert {file: file.read_bytes() for file in Path("case").iterdir()} == before
    assert not Path("new").exists()


def test_a_case_that_is_replaced_is_kept_and_the_summary_is_of_what_was_written(capsys):
    assert main([*IMPORT, "--out", "case"]) == 0
    old = Path("case/sites.csv").read_bytes()
    assert ".bak" not in capsys.readouterr().out
    for is_change in (True, False):
        assert main([*IMPORT, "--set", "aps=2", "--out", "case"]) == 0
        output = capsys.readouterr().out
        assert "Wrote case: 2 APs" in output
        assert ("sites.csv.bak" in output) == is_change
        assert Path("case/sites.csv.bak").read_bytes() == old != Path("case/sites.csv").read_bytes()


def test_an_infeasible_case_says_what_to_change_and_repair_changes_it(capsys):
    tight = [*IMPORT, "--capacity", "10", "--out", "case"]
    assert main(tight) == 3
    assert "add --repair" in capsys.readouterr().out
    assert solve(read_case_folder("case")).status == "infeasible"
    assert main([*tight, "--repair"]) == 0
    assert solve(read_case_folder("case"), gap=0.1).plan is not None


def test_importing_needs_neither_qt_nor_a_solver():
    code = f"import sys, edgeplanner.cli as c; c.main({[*IMPORT, '--out', 'case']}); print(*sys.modules)"
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert b"The case has a plan" in output
    assert {b"PySide6", b"pyomo", b"numba"}.isdisjoint(output.split())


def test_each_file_takes_its_own_choices_and_the_json_says_what_gave_what(capsys):
    Path("hubs.json").write_text('{"old": [{"id": "X", "lat": 1, "lon": 2}], "new": [{"id": "E", "a": 41, "b": -74}]}')
    Path("one.csv").write_text("from,to,rtt,top,note\nBOS,E,8000,20000,x\n")
    Path("two.txt").write_text("E : xmt/rcv/%loss = 5/5/0%, min/avg/max = 6/7/10\n")
    Path("net.csv").write_text("one,other,t\nYUL,E,9\nBOS,E,3\nNYC,E,1\n")
    flags = (
        "import hubs.json --sheet new --column lat=a --column lon=b --ap-sites list.csv --ap-column id=ref "
        "--ap-column lat=n --ap-column lon=e --delays one.csv --delays two.txt --times round-trip "
        "--delay-unit one.csv:us --delay-column one.csv:max=top --delays-from two.txt:NYC --topology net.csv "
        "--topology-column source=one --topology-column destination=other --topology-column delay=t --out case --json"
    )
    assert main(flags.split()) == 0
    links = {link.ap: (link.min_delay_ms, link.max_deviation_ms) for link in read_case_folder("case").links}
    assert (links["BOS"], links["NYC"], links["YUL"][0]) == ((4, 6), (3, 2), 9)
    files = {(file["file"], file["table"]): file for file in json.loads(capsys.readouterr().out)["files"]}
    assert [files["one.csv", ""][key] for key in ("delays_from", "spikes_from", "unused")] == [
        ["rtt"],
        ["top"],
        ["note"],
    ]
    assert files["hubs.json", "old"]["read_as"] == ""


def test_a_case_too_large_to_solve_is_written_but_is_no_success(capsys):
    assert main([*IMPORT, "--demand", "20000000", "--out", "case"]) == 4
    assert "cannot be solved" in capsys.readouterr().out and read_case_folder("case").links
