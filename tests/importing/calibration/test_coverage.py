import numpy as np
import pytest

from edgeplanner.optimize import solve
from edgeplanner.replay.run import replay_plan
from tests.importing.calibration.logs import PAIRS, delays, true_minimum

HOURS, SPLIT = 24 * 20, "2025-01-18"


@pytest.mark.parametrize("coverage", [0.8, 0.95])
def test_the_promise_holds_as_often_as_asked_on_later_data(calibrate, coverage):
    random = np.random.default_rng(3)
    shared = random.exponential(0.5, HOURS)
    series = {pair: true_minimum(*pair) + shared + random.lognormal(0, 1, HOURS) for pair in PAIRS}
    imported = calibrate(series, until=SPLIT, coverage=coverage)
    replay = replay_plan(imported.case, solve(imported.case).plan)
    assert (replay.score.scored, replay.fitted_share, imported.warnings) == (8 * 8 * 24, 0, "")
    assert replay.score.covered_share == pytest.approx(coverage, abs=0.04)


def test_a_network_that_keeps_getting_worse_is_said_to_be_too_changeable(calibrate):
    series = {pair: values + 0.2 * np.arange(200) for pair, values in delays(200).items()}
    assert "too changeable for a coverage of 95%" in calibrate(series, coverage=0.95).warnings


def test_one_ap_that_keeps_getting_worse_makes_the_coverage_unsure(calibrate):
    series = {pair: values + 0.2 * np.arange(200) * (pair[0] == "A3") for pair, values in delays(200).items()}
    assert "too uneven to be sure of a coverage of 80%" in calibrate(series, coverage=0.8).warnings


@pytest.mark.parametrize(("hours", "coverage"), [(1, 0.8), (8, 0.8), (40, 0.999)])
def test_a_short_log_is_said_to_be_too_short(calibrate, hours, coverage):
    imported = calibrate(delays(hours), coverage=coverage)
    assert "too short" in imported.warnings
    assert imported.case.provenance.choice("percentile") == f"{100 * coverage:g}"
