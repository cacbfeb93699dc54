from dataclasses import replace

import numpy as np
import pytest

from edgeplanner import InputError
from edgeplanner.analysis.statistics import summarise, tail_mean
from edgeplanner.analysis.stress import STRESSES, Draw, StressOptions
from edgeplanner.domain.generator import generate_case

CASE = generate_case(5, 4).with_settings(uncertainty_budget=3.5)
BARE, HALVED = np.ones(20), np.full(20, 0.5)
REFERENCE = np.where(np.arange(20) < 10, 30, 0)


def spikes(stress, exposure, number=0, case=CASE, seed=0):
    return Draw(case.arrays, StressOptions(stress, seed=seed), REFERENCE, number).spikes(exposure)


@pytest.mark.parametrize("stress", STRESSES)
@pytest.mark.parametrize("budget", [0, 0.4, 3.5, 100])
def test_spikes_lie_in_the_uncertainty_set(stress, budget):
    case, exposure = CASE.with_settings(uncertainty_budget=budget), np.random.default_rng(1).random(20)
    for number in range(20):
        drawn = spikes(stress, exposure, number, case)
        assert (drawn >= 0).all() and (drawn <= exposure).all() and drawn.sum() <= budget + 1e-9


@pytest.mark.parametrize("stress", ["spread", "burst"])
def test_hardening_scales_the_same_spikes(stress):
    assert spikes(stress, BARE).sum() == pytest.approx(3.5)
    assert spikes(stress, HALVED) == pytest.approx(spikes(stress, BARE) / 2)


def test_a_burst_hits_whole_links_and_one_in_part():
    assert sorted(spikes("burst", BARE))[-5:] == [0, 0.5, 1, 1, 1]


def test_a_storm_falls_on_busy_links_and_moves_on_from_hardened_ones():
    bare, halved = spikes("storm", BARE), spikes("storm", HALVED)
    assert not bare[10:].any() and not halved[10:].any()
    assert (np.count_nonzero(bare), np.count_nonzero(halved)) == (4, 7)
    assert (halved[bare > 0] == 0.5).all()


@pytest.mark.parametrize("stress", STRESSES)
def test_scenarios_differ_by_number_and_seed_and_spare_links_that_are_down(stress):
    assert np.array_equal(spikes(stress, BARE, 5), spikes(stress, BARE, 5))
    assert len({spikes(stress, BARE, number, seed=seed).tobytes() for number in (0, 1) for seed in (0, 1)}) == 4
    case = replace(CASE, links=tuple(replace(link, in_service=k >= 8) for k, link in enumerate(CASE.links)))
    assert not spikes(stress, BARE, case=case)[:8].any()


@pytest.mark.parametrize(
    "bad", [{"stress": "gale"}, {"scenarios": 0}, {"scenarios": 2.5}, {"scenarios": 10**7}, {"seed": -1}]
)
def test_bad_options_are_refused(bad):
    with pytest.raises(InputError, match=str(*bad.values())):
        StressOptions(**bad)


def test_statistics_of_a_known_sample():
    summary = summarise(np.arange(1.0, 101), np.arange(100) < 7)
    assert (summary.mean, summary.cvar, summary.maximum, summary.breach_share) == (50.5, 98, 100, 0.07)
    assert (summary.q1, summary.p95, summary.p99) == pytest.approx((25.75, 95.05, 99.01))
    assert (summary.mean_low, summary.mean_high) == pytest.approx((44.7435, 56.2565), abs=1e-3)


def test_small_samples():
    assert tail_mean(np.arange(1.0, 31)) == pytest.approx((30 + 0.5 * 29) / 1.5)
    assert summarise(np.array([1.0, 3.0]), np.zeros(2, bool)).mean_high == pytest.approx(2 + 12.7062)
    assert summarise(np.array([4.0]), np.zeros(1, bool)).mean_high is None
