import math
from dataclasses import replace

import pytest

from edgeplanner import solve
from edgeplanner.domain.case import Case, Link, Parameters, Segment, Site
from edgeplanner.domain.units import Units
from tests.optimize.segments.tiny import FLAVOURS, enumerated_optimum, feasible_plans, tiny_case
from tests.optimize.test_diagnosis import diagnosed, with_site


@pytest.fixture
def fork():
    """Two towns share a trunk to a hub, and from there each EN has a spur."""
    towns = [Site(name, "", "ap", 0, k, demand=10, max_delay_ms=30, max_unmet_share=0) for k, name in enumerate("AB")]
    ens = [Site(name, "", "en", 2, k, capacity=15) for k, name in enumerate("EF")]
    spans = {"feeder": "AB", "trunk": "BJ", "toE": "JE", "toF": "JF"}
    segments = [Segment(name, *ends, 4, (3,), (0.75,)) for name, ends in spans.items()]
    paths = {"A": ("feeder", "trunk"), "B": ("trunk",)}
    links = [
        Link(ap, en, 2, 0, 0, (1,), (0.5,), forbid_hardening=True, path=(*paths[ap], f"to{en}"))
        for ap in "AB"
        for en in "EF"
    ]
    sites = (*towns, *ens, Site("J", "Hub", "junction", 1, 1))
    return Case(sites, tuple(links), Parameters(budget=20, uncertainty_budget=9), segments=tuple(segments))


def with_segment(case, name, **changes):
    return replace(case, segments=tuple(replace(s, **changes) if s.id == name else s for s in case.segments))


def test_a_full_segment_is_named_and_widened(fork):
    reasons, repair = diagnosed(replace(with_segment(fork, "trunk", capacity=17), units=Units("€", "Gb/s")))
    assert "B – Hub (trunk) would carry 20 Gb/s and holds 17" in reasons
    assert repair.summary == "Add 3 Gb/s of capacity on B – Hub (trunk)"
    assert (repair.segment_changes, repair.site_changes) == ((("trunk", "capacity", 20),), ())
    assert repair.sites == ("B", "J")


def test_segments_and_ens_are_repaired_together(fork):
    _, repair = diagnosed(with_site(with_segment(fork, "feeder", capacity=6), "E", capacity=3))
    assert repair.segment_changes == (("feeder", "capacity", 10),)
    assert repair.summary.startswith("Add 2 units of capacity at ")


def test_an_ap_behind_a_segment_that_is_out_of_service(fork):
    reasons, repair = diagnosed(with_segment(fork, "feeder", in_service=False))
    assert "over segments in service" in reasons
    assert repair.site_changes == (("A", "max_unmet_share", 1),)


def test_a_delay_floor_counts_the_segments_on_the_way(fork):
    _, repair = diagnosed(with_site(fork, "A", max_delay_ms=4))
    assert repair.site_changes == (("A", "max_delay_ms", 2 + 3 * 4 * 0.25),)


@pytest.mark.parametrize("life", [1, 5])
def test_the_least_budget_is_the_whole_payment(fork, life):
    reasons, repair = diagnosed(with_site(fork, "A", max_delay_ms=8).with_settings(budget=1, purchase_life=life))
    assert "need a budget of at least 6, and the budget is 1. That hardens 2 segments for " in reasons
    assert repair.budget == 6


@pytest.mark.parametrize("with_segments", [True, False])
def test_max_links_is_named_when_it_is_the_cause(fork, with_segments):
    case = with_site(fork, "F", capacity=5).with_settings(max_links=1)
    if not with_segments:
        case = replace(case, segments=(), links=tuple(replace(link, path=()) for link in case.links))
    reasons, repair = diagnosed(case)
    assert "(max_links) is too low" in reasons
    assert [change[1:] for change in repair.site_changes] == [("max_links", 2)]


def test_max_links_is_kept_when_lifting_it_is_not_enough(fork):
    reasons, repair = diagnosed(with_site(fork, "F", capacity=2).with_settings(max_links=1))
    assert "would take more links than max_links allows" in reasons
    assert repair.site_changes == (("E", "capacity", 20),)


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_a_repair_gives_a_plan_and_its_budget_is_the_least(flavour):
    for seed in range(5):
        case = tiny_case(seed, flavour).with_settings(max_delay_ms=8, budget=0.5)
        if (repair := solve(case).repair) is None:
            assert enumerated_optimum(case) < math.inf
            continue
        least = feasible_plans(repair.apply(case)).payment.min()
        assert repair.budget is None or repair.budget == pytest.approx(least, rel=1e-3)
