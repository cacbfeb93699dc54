from datetime import timedelta

import numpy as np
import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import light_ms
from edgeplanner.domain.light import faster_than_light
from edgeplanner.domain.provenance import origin_of
from tests.importing.calibration.logs import APS, ENS, PAIRS, delays, log_text, shares, true_minimum, true_spike

PAIR = ("A0", "E0")


def numbers(link):
    return link.min_delay_ms, link.max_deviation_ms


@pytest.mark.parametrize("faulty", [False, True])
def test_the_true_minimum_and_spike_are_recovered(calibrate, faulty):
    series, random = {pair: list(values) for pair, values in delays(400).items()}, np.random.default_rng(1)
    for values in series.values() if faulty else ():
        places = random.permutation(400)
        for at, fault in zip(places, ["0", "timeout", -3.0, 0.4] * 8 + [9000.0, 9.0], strict=False):
            values[at] = fault
    imported = calibrate(series)
    for link in imported.case.links:
        assert link.min_delay_ms == pytest.approx(true_minimum(*link.key), abs=0.001)
        assert link.max_deviation_ms == pytest.approx(true_spike(*link.key), rel=0.06)
        assert link.load_impact == 0
    assert [len(rows) for rows in imported.design.findings.skipped.values()] == [8 * len(PAIRS)] * 4 * faulty


@pytest.mark.parametrize(("percentile", "spike"), [(100, 95), (95, 90), (50, 45)])
def test_percentiles_are_by_nearest_rank(calibrate, percentile, spike):
    imported = calibrate({PAIR: [10 + 37 * at % 100 for at in range(100)]}, delay_percentile=percentile)
    assert numbers(imported.link(*PAIR)) == (14, spike)


@pytest.mark.parametrize(("count", "spike"), [(2, 1), (19, 18), (20, 18)])
def test_a_short_clean_log_gives_its_least_time(calibrate, count, spike):
    assert numbers(calibrate({PAIR: [10 + at for at in range(count)]}).link(*PAIR)) == (10, spike)


@pytest.mark.parametrize("freak", [3.0, 5000.0])
def test_one_freak_does_not_set_a_short_log(calibrate, freak):
    assert numbers(calibrate({PAIR: [20, 21, 22, freak, 23, 24, 25, 26]}).link(*PAIR)) == (20, 6)


def test_the_one_possible_time_among_impossible_ones_is_not_believed(calibrate):
    imported = calibrate({PAIR: [0.5] * 50 + [2.5], ("A1", "E0"): [20]})
    assert imported.link(*PAIR).delay_source == "estimated"
    assert "1 link had no credible time" in imported.warnings


def test_light_is_judged_after_halving_and_survives_rounding(calibrate):
    light = float(light_ms(*APS["A0"], *ENS["E0"]))
    imported = calibrate(f"from,to,rtt\nA0,E0,{1.9 * light}\nA0,E0,{2 * light + 1e-9}\n", times="round-trip")
    assert imported.link(*PAIR).min_delay_ms == pytest.approx(light, abs=0.001)
    assert (list(imported.skipped), faster_than_light(imported.case)) == ([2], {})


def test_a_time_of_zero_is_lost_however_near_the_sites(calibrate):
    imported = calibrate("src,dst,rtt\nA,E,0\n", "id,role,lat,lon\nA,ap,42.4,-71.1\nE,en,42.4,-71.101\n")
    assert imported.link("A", "E").delay_source == "estimated"
    assert "1 link never answered" in imported.warnings


def test_a_link_that_was_routed_anew_has_its_new_minimum(calibrate):
    values = delays(24 * 30)[PAIR]
    values[24 * 18 :] += 15
    link = calibrate({PAIR: values}).link(*PAIR)
    assert numbers(link) == pytest.approx((true_minimum(*PAIR) + 15, true_spike(*PAIR)), rel=0.05)


def test_a_bad_evening_at_the_end_is_no_change(calibrate):
    values = delays(480)[PAIR]
    values[-130:] += 15
    link = calibrate(log_text({PAIR: values}, timedelta(minutes=3))).link(*PAIR)
    assert link.min_delay_ms == pytest.approx(true_minimum(*PAIR), abs=0.001)


def test_an_unmeasured_pair_is_like_this_networks_others(calibrate):
    hidden = [("A1", "E0"), ("A4", "E1"), ("A7", "E2")]
    imported = calibrate({pair: values for pair, values in delays(100).items() if pair not in hidden})
    for link in (imported.link(*pair) for pair in hidden):
        assert link.min_delay_ms == pytest.approx(true_minimum(*link.key), rel=0.02)
        assert link.max_deviation_ms == pytest.approx(true_spike(*link.key), rel=0.2)
        assert (link.delay_source, origin_of(link, "max_deviation_ms")) == ("estimated", "estimated")


def test_a_site_that_is_slow_to_everywhere_gets_no_quick_unmeasured_link(calibrate):
    series = {pair: values * (3 if pair[0] == "A1" else 1) for pair, values in delays(30).items()}
    del series["A1", "E0"]
    assert calibrate(series).link("A1", "E0").min_delay_ms > 2 * true_minimum("A1", "E0")


def test_an_en_at_the_aps_own_site_is_local_or_as_measured(calibrate, run):
    sites = "id,role,lat,lon\nA,both,50,8\nB,both,52,10\nC,ap,48,2\nD,en,48,2\n"
    imported = calibrate("from,to,min,max\nA,B,9,40\n", sites)
    assert numbers(imported.link("A", "A-EN")) == numbers(imported.link("C", "D")) == (0.1, 0.1)
    assert numbers(run(sites).link("B", "B-EN")) == (0.1, 0.1)
    own = calibrate("from,to,min,max\nA,A,0.3,0.5\n", sites)
    assert numbers(own.link("A", "A-EN")) == numbers(own.link("B", "B-EN")) == (0.3, 0.2)


@pytest.mark.parametrize("slope", [0.0, 0.2])
def test_a_load_column_gives_the_load_effect_and_is_not_counted_twice(calibrate, slope):
    load = np.random.default_rng(2).uniform(10, 90, 600).round()
    values = 20 + 2 * shares(600)[0] + slope * load
    rows = (f"A0,E0,{value:.3f},{units}\n" for value, units in zip(values, load, strict=True))
    link = calibrate("source,destination,delay,load\n" + "".join(rows)).link(*PAIR)
    assert link.max_deviation_ms * link.load_impact == pytest.approx(slope, rel=0.05)
    assert numbers(link) == pytest.approx((20, 2), abs=0.4)
    assert origin_of(link, "load_impact") == "measured"


@pytest.mark.parametrize("together", [6, 12, 24])
def test_gamma_is_how_many_links_spike_in_the_same_hour(calibrate, together):
    series = {pair: [30 + 9 * (hour % 4 == at // together) for hour in range(24)] for at, pair in enumerate(PAIRS)}
    assert calibrate(series).case.parameters.uncertainty_budget == together


def test_since_includes_its_date_and_until_does_not(calibrate):
    log = log_text({PAIR: [10, 20, 30, 40]}, timedelta(days=1))
    assert numbers(calibrate(log, since="2025-01-07", until="2025-01-09").link(*PAIR)) == (20, 10)


def test_a_column_of_dates_is_the_timestamp_whatever_its_heading(calibrate):
    log = "quando,from,to,delay\n2025-01-06T23:30-02:00,A0,E0,10\n2025-01-07T00:30+02:00,A0,E0,20\n"
    assert calibrate(log, since="2025-01-07").link(*PAIR).min_delay_ms == 10


AMBIGUOUS = "date,from,to,delay\n01/02/2025,A0,E0,10\n02/02/2025,A0,E0,12\n"


@pytest.mark.parametrize(
    ("log", "options", "cause"),
    [
        ("from,to,delay\nA0,E0,10\n", {"until": "2025-01-01"}, "has no timestamps"),
        ("from,to,delay\nA0,E0,10\n", {"coverage": 0.9}, "has no timestamps"),
        ({PAIR: [10, 11]}, {"since": "2026-01-01"}, "no samples since 2026-01-01. It runs from 2025-01-06 to"),
        ({PAIR: [10, 11]}, {"coverage": 95}, "such as 0.95"),
        (AMBIGUOUS, {"until": "2025-03-01"}, "'01/02/2025' is ambiguous"),
    ],
)
def test_a_log_that_cannot_serve_says_why(calibrate, log, options, cause):
    with pytest.raises(InputError, match=cause):
        calibrate(log, **options)


def test_ambiguous_dates_only_warn_where_no_date_was_asked_for(calibrate):
    imported = calibrate(AMBIGUOUS)
    assert (numbers(imported.link(*PAIR)), "read day first" in imported.warnings) == ((10, 2), True)
