"""Failures and the capacity that mends them, against every workload of tiny cases."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import edgeplanner as ep
from edgeplanner.domain.paths import with_cut
from tests.optimize.segments.tiny import feasible_plans, tiny_case


def planned_cases(flavour, count):
    """With a direct way round some segments, so that not every cut strands an AP."""
    for seed in range(count):
        case = tiny_case(seed, flavour)
        bypass = replace(case.segments[0], id="bypass", start="A0", end="E1", min_delay_ms=1.5)
        case = replace(case, segments=(*case.segments, bypass))
        if (plan := ep.solve(case, gap=0).plan) is not None:
            yield case, plan


def workloads_left(case, plan, outage):
    """Every plan of the damaged network with the levels as bought."""
    if outage.kind == "segment":
        case = with_cut(case, outage.sites)

    def fixed(item, lost=False):
        level = plan.levels.get(item.key, 0)
        rules = {"pinned_level": None, "existing_level": level, "forbid_hardening": True}
        return replace(item, **rules, in_service=item.in_service and not lost)

    links = tuple(fixed(link, outage.sites in (link.key, (link.en,))) for link in case.links)
    damaged = replace(case, links=links, segments=tuple(map(fixed, case.segments)))
    return damaged, feasible_plans(damaged)


def capacity_needs(case, plan, outage):
    """For each workload that would keep the other limits, the units that each EN and segment lacks."""
    sites = tuple(replace(site, capacity=99) if site.role == "en" else site for site in case.sites)
    roomy = replace(case, sites=sites, segments=tuple(replace(segment, capacity=None) for segment in case.segments))
    damaged, plans = workloads_left(roomy, plan, outage)
    places = (*case.ens, *case.segments)
    uses = np.array([[place.id in (link.en, *link.path) for place in places] for link in damaged.links], int)
    room = [math.inf if place.capacity is None else math.floor(place.capacity) for place in places]
    return np.unique(np.maximum(plans.workloads @ uses - room, 0), axis=0)


@pytest.mark.parametrize("flavour", ["plain", "capacities", "max-links", "tight-delay", "rules"])
def test_each_loss_costs_what_the_best_workload_left_does(flavour):
    seen = set()
    for case, plan in planned_cases(flavour, 8):
        hardening = ep.evaluate(case, plan).hardening_cost
        for outage in ep.rank_outages(case, plan).outages:
            least = workloads_left(case, plan, outage)[1].cost.min(initial=math.inf)
            assert outage.cost == (None if math.isinf(least) else pytest.approx(least + hardening))
            failure = ep.assess_failure(case, plan, [outage.loss])
            assert (failure.increase, failure.broken_limit) == (outage.increase, outage.broken_limit)
            assert failure.plan.levels == plan.levels
            seen.add((outage.kind, outage.cost is None))
    assert {kind for kind, _ in seen} == {"en", "link", "segment"} and {broken for _, broken in seen} == {True, False}


@pytest.mark.parametrize("flavour", ["plain", "capacities", "max-links", "tight-delay"])
def test_protection_adds_the_least_capacity(flavour):
    added = unmendable = 0
    for case, plan in planned_cases(flavour, 8):
        needs = {outage.loss: capacity_needs(case, plan, outage) for outage in ep.rank_outages(case, plan).outages}
        choices = np.zeros((1, len(case.ens) + len(case.segments)))
        for own in filter(len, needs.values()):
            choices = np.unique([np.maximum(*pair) for pair in product(choices, own)], axis=0)
        found = ep.protect(case, plan)
        assert found.added_capacity == found.lower_bound == choices.sum(axis=1).min()
        hopeless = {loss for loss, own in needs.items() if not len(own)}
        assert {outage.loss for outage in found.unmendable} == hopeless
        after = ep.rank_outages(found.apply(case), plan)
        assert {outage.loss for outage in after.outages if outage.broken_limit} == hopeless
        added, unmendable = added + found.added_capacity, unmendable + len(hopeless)
    assert added and unmendable


def test_a_risk_group_cuts_all_its_segments_and_links_take_the_way_that_is_left():
    sites = [ep.Site("A", "", "ap", 0, 0, demand=10, max_delay_ms=50), ep.Site("E", "", "en", 0, 1, capacity=10)]
    spans = {"quick": (1, ("duct",)), "twin": (2, ("duct",)), "slow": (7, ())}
    segments = [
        ep.Segment(name, "A", "E", 0, (), (), min_delay_ms=ms, risk_groups=groups)
        for name, (ms, groups) in spans.items()
    ]
    link = ep.Link("A", "E", 3, 0, 0, (), (), path=("quick",))
    case = ep.Case(sites, [link], ep.Parameters(delay_penalty=1), segments=segments)
    plan = ep.solve(case).plan
    increases = {outage.loss.id: outage.increase for outage in ep.rank_outages(case, plan).outages}
    assert increases == {"E": None, "A>E": None, "duct": 60, "quick": 10, "twin": 0, "slow": 0}
    (ap,) = ep.assess_failure(case, plan, "duct").aps
    assert (ap.delay_before_ms, ap.delay_after_ms) == (3, 9)
    assert ep.assess_failure(case, plan, ["duct", "slow"]).broken_limit == "Unmet demand: A is cut off."
