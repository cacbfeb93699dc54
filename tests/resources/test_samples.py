import gzip
import subprocess
import sys
from pathlib import Path

import pytest

from edgeplanner.domain.provenance import is_assumed
from edgeplanner.files.case_folder import read_case_folder
from edgeplanner.files.loading import load_case, sample_names
from edgeplanner.optimize import solve
from edgeplanner.replay.run import replay_plan
from edgeplanner.resource_paths import resource_path


def test_the_samples_are_what_their_script_makes(tmp_path):
    subprocess.run(
        [sys.executable, Path(__file__).parents[2] / "resources/samples/make_samples.py", tmp_path], check=True
    )
    names = sorted(folder.name for folder in tmp_path.iterdir())
    assert names == ["americas", "europe", "paper"] and set(names) <= set(sample_names())
    for name in names:
        assert read_case_folder(tmp_path / name) == load_case(name)
    made, shipped = (folder / "americas/synthetic_delays.csv.gz" for folder in (tmp_path, resource_path("samples")))
    assert gzip.decompress(made.read_bytes()) == gzip.decompress(shipped.read_bytes())


@pytest.mark.parametrize(("name", "size"), [("paper", (10, 10)), ("americas", (30, 15)), ("europe", (20, 10))])
def test_a_sample_solves_and_says_what_is_made_up(name, size):
    case = load_case(name)
    assert (len(case.aps), len(case.ens)) == size
    assert "illustrative" in case.notes
    assert {link.delay_source for link in case.links} == {"estimated"}
    assert all(is_assumed(link, "max_deviation_ms") and is_assumed(link, "cost_1") for link in case.links)
    assert all(is_assumed(ap, "demand") for ap in case.aps) and is_assumed(case.provenance, "budget")
    assert solve(case).status == "optimal"


def test_capacities_are_the_sums_of_their_instances():
    for en in load_case("americas").ens:
        parts = (part.split(" × m5.") for part in dict(en.extra)["instances"].split(" + "))
        assert en.capacity == sum(int(count) * 4 * int(size.removesuffix("xlarge")) for count, size in parts)


def test_the_showcase_uses_every_level_and_has_a_history_with_bad_hours_and_faults():
    case = load_case("americas")
    plan = solve(case).plan
    assert {row.level for row in plan.rows} == {0, 1, 2, 3}
    replay = replay_plan(case, plan)
    assert (replay.window_seconds, len(replay.moments), "synthetic" in replay.logs[0]) == (3600, 168, True)
    assert 0.95 < replay.score.covered_share < 1
    assert replay.score.breach_share < replay.score.unhardened.breach_share
    assert all(cause in replay.warnings[0] for cause in ("lost", "negative", "faster than light"))


def test_the_showcase_has_a_plan_with_every_slider_against_it():
    case = load_case("americas").with_settings(budget=0, uncertainty_budget=100, max_delay_ms=26, demand_scale=1.1)
    assert solve(case).status == "optimal"
