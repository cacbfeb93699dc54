import subprocess
import sys
from pathlib import Path

import pytest

from edgeplanner.files.case_folder import read_case_folder
from edgeplanner.files.loading import load_case, sample_names
from edgeplanner.optimize import solve


def test_the_samples_are_what_their_script_makes(tmp_path):
    subprocess.run(
        [sys.executable, Path(__file__).parents[2] / "resources/samples/make_samples.py", tmp_path], check=True
    )
    assert sample_names() == ("americas", "europe", "paper")
    for name in sample_names():
        assert read_case_folder(tmp_path / name) == load_case(name)


@pytest.mark.parametrize(("name", "size"), [("paper", (10, 10)), ("americas", (30, 15)), ("europe", (20, 10))])
def test_a_sample_solves_and_says_what_is_made_up(name, size):
    case = load_case(name)
    assert (len(case.aps), len(case.ens)) == size
    assert "illustrative" in case.notes
    assert {link.delay_source for link in case.links} == {"estimated"}
    assert solve(case).status == "optimal"


def test_capacities_are_the_sums_of_their_instances():
    for en in load_case("americas").ens:
        parts = (part.split(" × m5.") for part in dict(en.extra)["instances"].split(" + "))
        assert en.capacity == sum(int(count) * 4 * int(size.removesuffix("xlarge")) for count, size in parts)


def test_the_showcase_uses_every_level():
    assert {row.level for row in solve(load_case("americas")).plan.rows} == {0, 1, 2, 3}


def test_the_showcase_has_a_plan_with_every_slider_against_it():
    case = load_case("americas").with_settings(budget=0, uncertainty_budget=100, max_delay_ms=26, demand_scale=1.1)
    assert solve(case).status == "optimal"
