import csv
import json

import pytest

import edgeplanner as ep
from edgeplanner.cli import main


@pytest.fixture
def folder(tmp_path):
    """Without Dallas, Houston is 4 units too small. Without Houston, Waco moves and is 1 ms slower."""
    aps = [ep.Site(name[0], name, "ap", 30, -97, demand=10, max_unmet_share=0) for name in ("Austin", "Waco")]
    ens = [ep.Site(name[0], name, "en", 30, -97, capacity=room) for name, room in (("Dallas", 20), ("Houston", 16))]
    links = [ep.Link(ap, en, ms, 0, 0, (), ()) for (ap, en), ms in {"AD": 1, "AH": 4, "WD": 3, "WH": 2}.items()]
    ep.write_case_folder(ep.Case([*aps, *ens], links, ep.Parameters(delay_penalty=1)), tmp_path / "case")
    return str(tmp_path / "case")


def answer(capsys, *words):
    assert main(["outage", *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_failure_has_the_rankings_figure(folder, capsys):
    ranked = {outage["id"]: outage["increase"] for outage in answer(capsys, folder)["outages"]}
    assert ranked == {"D": None, "A>D": 30 + 4, "H": 10, "W>H": 10}
    failure = answer(capsys, folder, "--lose", "Houston")
    assert (failure["increase"], failure["broken_limit"]) == (10, None)
    assert [(ap["id"], ap["delay_before_ms"], ap["delay_after_ms"]) for ap in failure["aps"]] == [
        ("W", 2, 3),
        ("A", 1, 1),
    ]
    broken = answer(capsys, folder, "--lose", "D")
    assert broken["increase"] is None and sum(ap["unmet_after"] for ap in broken["aps"]) == 4


def test_protection_is_printed_and_written(folder, tmp_path, capsys):
    assert main(["outage", folder, "--protect", "--out", str(tmp_path / "add.csv")]) == 0
    assert "Adding 4 units of capacity, in 1 place, mends 1 loss." in capsys.readouterr().out
    (row,) = csv.DictReader((tmp_path / "add.csv").read_text(encoding="utf-8-sig").splitlines())
    assert list(row.values())[:5] == ["Houston (H)", "Edge node", "16", "4", "20"]


@pytest.mark.parametrize(("name", "said"), [("Dalas", "Did you mean Dallas?"), ("A", "is an access point")])
def test_what_cannot_be_lost_is_named(folder, capsys, name, said):
    assert main(["outage", folder, "--lose", name]) == 2
    assert said in capsys.readouterr().err
