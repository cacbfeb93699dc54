import math
from dataclasses import replace

import numpy as np
import pytest

from edgeplanner import Case, Link, Parameters, Site
from edgeplanner.domain.generator import generate_case
from edgeplanner.optimize.routing import limited_flow, link_choice
from edgeplanner.optimize.routing.limited_flow import GUARANTEED_GAP
from edgeplanner.optimize.routing.router import Router
from tests.optimize.routing.direct_milp import checked_cost, direct_cost
from tests.optimize.segments import tiny as tiny_with_segments
from tests.optimize.tiny import FLAVOURS, tiny_case


def scenario(case, seed):
    data = case.arrays
    spikes = np.random.default_rng(seed).random(data.link_count)
    return data.min_delay + data.link_deviation * spikes, data.link_deviation * data.load_impact


def route(case, delay, crowding):
    return Router(case.arrays, case.arrays.min_delay, crowding).route(delay, crowding)


def contested_case(seed, load_impact, demand_scale=0.3, squeeze=1.0):
    """Capacity is short, and half the APs may be no slower than when they are favoured, so their limits bind."""
    case = generate_case(6, 3, seed=seed).with_settings(load_impact=load_impact, demand_scale=demand_scale)
    room = math.ceil(sum(ap.demand for ap in case.aps) / 3)
    case = replace(case, sites=tuple(replace(site, capacity=room, max_delay_ms=1e4) for site in case.sites))
    data, (delay, crowding) = case.arrays, scenario(case, seed)
    favour = np.where(data.link_ap % 2, 1, 3)
    workload = route(case, favour * delay, favour * crowding).workload
    reached = data.sum_by_ap((delay + crowding * workload) * workload) / data.demand
    aps = [ap if i % 2 else replace(ap, max_delay_ms=squeeze * 1.001 * reached[i]) for i, ap in enumerate(case.aps)]
    return replace(case, sites=(*aps, *case.ens)), delay, crowding


def assert_matches_milp(case, delay, crowding):
    routing, best = route(case, delay, crowding), direct_cost(case, delay, crowding)
    assert routing.keeps_limits == math.isfinite(best)
    if routing.keeps_limits:
        assert routing.cost == pytest.approx(checked_cost(case, delay, crowding, routing.workload))
        assert routing.bound - 1e-5 <= best <= routing.cost + 1e-5
        assert routing.gap <= GUARANTEED_GAP
    return routing


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_tiny_cases_equal_the_direct_milp(flavour):
    for seed in range(8):
        case = tiny_case(seed, flavour)
        assert assert_matches_milp(case, *scenario(case, seed)).gap < 1e-6


@pytest.mark.parametrize("flavour", ["capacities", "max-links", "everything"])
def test_segment_capacities_and_max_links_equal_the_direct_milp(flavour):
    for seed in range(12):
        case = tiny_with_segments.tiny_case(seed, flavour)
        routing, data = assert_matches_milp(case, *scenario(case, seed)), case.arrays
        assert routing.gap < 1e-6
        assert (data.item_loads(routing.workload)[data.link_count :] <= data.segment_capacity).all()
        assert (data.sum_by_ap(routing.workload > 0) <= data.max_links).all()


@pytest.mark.parametrize("max_links", [1, 2])
def test_the_search_for_links_brackets_the_direct_milp(max_links, monkeypatch):
    monkeypatch.setattr(link_choice, "_MOST_ENUMERATED", 0)
    for seed, squeeze in enumerate([3.0, 3.0, 1.3, 1.0]):
        case, delay, crowding = contested_case(seed, 0.2, demand_scale=0.15, squeeze=squeeze)
        case = case.with_settings(max_links=max_links, max_unmet_share=0.3)
        routing, best = route(case, delay, crowding), direct_cost(case, delay, crowding)
        assert routing.keeps_limits == math.isfinite(best)
        assert (case.arrays.sum_by_ap(routing.workload > 0) <= max_links).all()
        if routing.keeps_limits:
            assert routing.cost == pytest.approx(checked_cost(case, delay, crowding, routing.workload))
            assert routing.bound - 1e-5 <= best <= routing.cost + 1e-5


@pytest.mark.parametrize("load_impact", [0, 0.2])
def test_binding_delay_limits_equal_the_direct_milp(load_impact):
    routings = [
        assert_matches_milp(*contested_case(seed, load_impact, squeeze=squeeze))
        for seed in range(6)
        for squeeze in (1.0, 0.96)
    ]
    assert sum(routing.delay_price.any() for routing in routings) >= 3
    assert not all(routing.keeps_limits for routing in routings)


def test_the_milp_takes_over_when_branching_gives_up(monkeypatch):
    monkeypatch.setattr(limited_flow, "_EXACT_NODES", 0)
    monkeypatch.setattr(limited_flow, "_FURTHER_NODES", 0)
    kept = [assert_matches_milp(*contested_case(1, 0.2, squeeze=squeeze)).keeps_limits for squeeze in (1.0, 0.7)]
    assert kept == [True, False]


@pytest.mark.parametrize("seed", range(3))
def test_demands_in_the_millions_are_no_dearer_than_the_same_case_in_large_units(seed):
    coarse, delay, crowding = contested_case(seed, 0.2)
    scale = 100_000
    sites = (replace(site, demand=site.demand * scale, capacity=site.capacity * scale) for site in coarse.sites)
    fine = replace(coarse, sites=tuple(sites))
    routing, reference = route(fine, delay, crowding / scale), route(coarse, delay, crowding)
    assert routing.cost == pytest.approx(checked_cost(fine, delay, crowding / scale, routing.workload))
    assert 0.97 * reference.cost <= routing.bound / scale <= reference.cost
    assert routing.gap <= GUARANTEED_GAP


@pytest.mark.parametrize("scale", [1e-3, 1e6])
def test_the_unit_of_money_does_not_matter(scale):
    case, delay, crowding = contested_case(1, 0.2)
    sites = tuple(replace(site, unmet_penalty=site.unmet_penalty * scale) for site in case.sites)
    scaled = replace(case, sites=sites).with_settings(delay_penalty=0.1 * scale)
    assert route(scaled, delay, crowding).cost == pytest.approx(scale * route(case, delay, crowding).cost)


def test_an_answer_does_not_depend_on_earlier_ones():
    case = generate_case(8, 4).with_settings(load_impact=0)
    router = Router(case.arrays, *scenario(case, 0))
    first = router.route(*scenario(case, 1))
    router.route(*scenario(case, 2))
    assert np.array_equal(router.route(*scenario(case, 1)).workload, first.workload)


@pytest.mark.parametrize(
    ("demand", "capacity", "limit", "served", "cost"),
    [(10, 10, 1, 10, 10 * 4), (10, 6, 15, 6, 6 * 4 + 4 * 50), (2.5, 10, 15, 2, 2 * 4 + 0.5 * 50)],
    ids=["too slow", "too little capacity", "half a unit cannot be served"],
)
def test_a_scenario_with_no_workload_is_priced_with_the_limit_lifted(demand, capacity, limit, served, cost):
    ap = Site("A", "", "ap", 0, 0, demand=demand, unmet_penalty=50, max_delay_ms=limit, max_unmet_share=0)
    sites = (ap, Site("E", "", "en", 0, 0, capacity=capacity))
    case = Case(sites, (Link("A", "E", 4, 0, 0, (), ()),), Parameters(delay_penalty=1))
    routing = route(case, np.array([4.0]), np.zeros(1))
    assert (routing.keeps_limits, routing.workload.tolist(), routing.cost) == (False, [served], cost)
