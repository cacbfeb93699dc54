"""Seeded logs with known spikes on the segments give those spikes back."""

from datetime import UTC, datetime
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest

from edgeplanner import solve
from edgeplanner.domain.provenance import origin_of
from edgeplanner.importing.sources import Source
from edgeplanner.replay.run import replay_plan

SITES = "id,lat,lon,role\nA,50,4,ap\nB,50,5,ap\nC,50,6,ap\nD,50,7,en\nE,51,5,ap\nF,51,6,ap\n"
SPIKES = {("A", "B"): 4.0, ("B", "C"): 1.0, ("C", "D"): 9.0, ("B", "E"): 2.5, ("C", "F"): 6.0}
TREE = nx.Graph(list(SPIKES))
EDGES = "from,to\n" + "".join(f"{one},{other}\n" for one, other in SPIKES)
EVERY_PAIR, LINKS = list(combinations("ABCDEF", 2)), [(ap, "D") for ap in "ABCEF"]
HOURS = 400


def moment(hour):
    return datetime.fromtimestamp(1_767_225_600 + 3600 * hour, UTC).strftime("%Y-%m-%d %H:%M")


def log_of(pairs, shares, own=(), hours=HOURS):
    """`shares` draws the share of its spike that each segment shows in each hour. `own` pairs add 20 ms at times."""
    random = np.random.default_rng(3)
    extra = dict(
        zip(map(frozenset, SPIKES), (shares(random, (hours, len(SPIKES))) * [*SPIKES.values()]).T, strict=True)
    )
    rows, times = ["time,from,to,delay"], list(map(moment, range(hours)))
    for pair in pairs:
        hops = list(map(frozenset, pairwise(nx.shortest_path(TREE, *pair))))
        delays = sum(1 + extra[hop] for hop in hops) + random.uniform(0, 0.05, hours)
        delays += 20 * (random.random(hours) < 0.2) * (pair in own)
        rows += (f"{time},{pair[0]},{pair[1]},{delay:.3f}" for time, delay in zip(times, delays, strict=True))
    return "\n".join(rows)


def together(random, size):
    return np.repeat(random.random((size[0], 1)) < 0.15, size[1], axis=1)


def apart(random, size):
    return random.random(size) < 0.1


def smooth(random, size):
    return random.exponential(1 / 3, size)


@pytest.fixture
def measure(run, save):
    def import_with(log, edges=EDGES, sites=SITES, **options):
        files = {"backbone": Source(save("edges.csv", edges)), "delays": (Source(save("log.csv", log)),)}
        return run(sites, times="one-way", **files, **options)

    return import_with


def spikes(case):
    return [segment.max_deviation_ms for segment in case.segments]


@pytest.mark.parametrize(("shares", "error"), [(together, 0.05), (apart, 0.15), (smooth, 0.25)])
def test_the_spikes_of_segments_are_recovered(shares, error, measure):
    case = measure(log_of(EVERY_PAIR, shares)).case
    assert spikes(case) == pytest.approx([*SPIKES.values()], rel=error)
    assert {origin_of(segment, "max_deviation_ms") for segment in case.segments} == {"measured"}
    assert max(link.max_deviation_ms for link in case.links) < 0.5


def test_the_links_alone_are_enough_where_they_tell_the_segments_apart(measure):
    assert spikes(measure(log_of(LINKS, together)).case) == pytest.approx([*SPIKES.values()], abs=0.1)


def test_a_links_own_trouble_stays_on_the_link(measure):
    imported = measure(log_of(EVERY_PAIR, together, own=[("E", "D"), ("D", "E")]))
    assert spikes(imported.case) == pytest.approx([*SPIKES.values()], rel=0.1)
    assert imported.link("E", "D").max_deviation_ms > 7 and imported.link("A", "D").max_deviation_ms < 0.5


def test_segments_that_the_log_cannot_tell_apart_or_never_sees_are_named(measure):
    imported = measure(log_of([("A", "D"), ("C", "D")], together))
    assert spikes(imported.case) == pytest.approx([2.5, 2.5, 9, 2.5, 2.5], abs=0.1)
    origins = [origin_of(segment, "max_deviation_ms") for segment in imported.case.segments]
    assert origins == ["estimated", "estimated", "measured", "estimated", "estimated"]
    assert "marked as estimated: A – B, B – C." in imported.warnings
    assert "No measured pair crosses 2 segments: B – E, C – F." in imported.warnings


def test_segments_that_spike_together_call_for_a_larger_uncertainty_budget(measure):
    hub = SITES.replace("6,ap\nD,50,7,en", "6,en\nD,50,7,ap")  # no segment carries every link
    cases = (measure(log_of(EVERY_PAIR, shares), sites=hub).case for shares in (together, apart))
    all_at_once, one_by_one = (case.parameters.uncertainty_budget for case in cases)
    assert all_at_once >= len(SPIKES) > one_by_one >= 1


@pytest.mark.parametrize("coverage", [0.8, 0.95])
def test_the_promise_holds_as_often_as_asked_in_a_replay(coverage, measure):
    case = measure(log_of(EVERY_PAIR, smooth, hours=4000), coverage=coverage, until=moment(2400)).case
    for plan_of in (case.with_settings(budget=0), case):
        plan = solve(plan_of).plan
        assert replay_plan(plan_of, plan).score.covered_share == pytest.approx(coverage, abs=0.05)
    assert plan.levels
