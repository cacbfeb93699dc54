import csv
import json

import pytest

import edgeplanner as ep
from edgeplanner.cli import main


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ep.write_case_folder(ep.generate_case(5, 3).with_settings(delay_penalty=0.4, budget=8), "case")
    return tmp_path


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_list_is_the_settled_plans_and_adds_up(folder, capsys):
    assert main(["purchases", "case", "--json", "--out", "list.csv"]) == 0
    answer, settled = json.loads(capsys.readouterr().out), ep.solve(ep.load_case("case"), settle=True)
    assert {(each["ap"], each["en"]): each["level"] for each in answer["purchases"]} == settled.plan.levels != {}
    assert (answer["cost"], answer["payment"]) == (settled.cost, settled.payment)
    *rows, total = rows_of(folder / "list.csv")
    assert sum(float(row["price"]) for row in rows) == pytest.approx(float(total["price"]))


def test_a_cut_lists_what_to_drop_for_finance(folder, capsys):
    main(["solve", "case", "--settle", "--out", "approved.csv"])
    assert main(["purchases", "case", "--set", "budget=4", "--within", "approved.csv", "--out", "cut.csv"]) == 0
    assert "Planning afresh would cost" in capsys.readouterr().out
    *rows, total = rows_of(folder / "cut.csv")
    assert "dropped" in {row["change"] for row in rows} <= {"dropped", "lowered", "kept"}
    assert sum(float(row["price_change"]) for row in rows) == pytest.approx(float(total["price_change"]))
    assert float(total["price_after"]) <= 4 < float(total["price_before"])
    assert main(["purchases", "case", "--within", "approved.csv", "--out", "approved.csv"]) == 2


def test_a_case_with_no_plan_says_why(folder, capsys):
    assert main(["purchases", "case", "--set", "max_delay_ms=0.1", "--json"]) == 3
    assert json.loads(capsys.readouterr().out)["reasons"]


def test_assumptions_are_listed_with_their_effect(folder, capsys):
    assert main(["assumptions", "case", "--json"]) == 0
    kinds = {kind["field"]: kind for kind in json.loads(capsys.readouterr().out)["kinds"]}
    delays = kinds["min_delay_ms"]
    assert delays["origins"] == {"estimated": 15} and delays["low"]["cost"] < delays["high"]["cost"]
    assert kinds["demand"]["low"] is None
