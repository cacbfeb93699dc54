"""Seeded tiny cases, and their optimum by trying every plan. Nothing here uses the product's pricing or solvers."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np

from edgeplanner import Case, Link, Parameters, Site

FLAVOURS = (
    "plain", "fractional-gamma", "no-gamma", "no-budget", "no-load-effect", "full-impact", "missing-links",
    "tight-delay", "tight-capacity", "rules", "max-links", "purchase-life",
)  # fmt: skip


def tiny_case(seed, flavour="plain"):
    draw = random.Random(f"{flavour} {seed}")
    aps, ens, levels = draw.choice([(2, 2, 2), (2, 2, 2), (2, 3, 1), (3, 2, 1), (1, 3, 2), (2, 2, 3)])
    if flavour == "max-links":
        aps, ens, levels = draw.choice([(2, 3, 1), (2, 3, 1), (3, 2, 1), (1, 4, 1), (2, 2, 2)])
    limits = (4, 9) if flavour == "tight-delay" else (6, 18)
    sites = [
        Site(
            f"A{i}", "", "ap", 0, i,
            demand=draw.choice([0, 2, 3, 4, 4, 5, 3.5]),
            unmet_penalty=round(draw.uniform(2, 14), 2),
            max_delay_ms=round(draw.uniform(*limits), 1),
            max_unmet_share=draw.choice([0, 0.25, 0.3, 0.5]),
        )
        for i in range(aps)
    ]  # fmt: skip
    if flavour == "max-links":
        sites = [replace(site, max_links=draw.choice([1, 1, 2, 2, None])) for site in sites]
    room = (1, 5) if flavour == "tight-capacity" else (3, 8)
    sites += [Site(f"E{j}", "", "en", 1, j, capacity=draw.randint(*room)) for j in range(ens)]
    pairs = [pair for pair in product(range(aps), range(ens)) if flavour != "missing-links" or draw.random() < 0.7]
    links = [_link(draw, f"A{i}", f"E{j}", levels, flavour) for i, j in pairs]
    draw.shuffle(links)
    gammas = {"fractional-gamma": [0.3, 0.5, 0.7, 1.4], "no-gamma": [0]}.get(flavour, [0.5, 1, 1.5, 2, 3, 9])
    parameters = Parameters(
        budget=0 if flavour == "no-budget" else draw.choice([1, 2.5, 4, 50]),
        uncertainty_budget=draw.choice(gammas),
        delay_penalty=draw.choice([0, 0.1, 0.4, 0.4, 1, 1]),
        cost_scale=draw.choice([0, 0.5, 1, 1, 1, 2]),
    )
    if flavour == "purchase-life":
        parameters = replace(parameters, purchase_life=draw.choice([1.5, 3, 10]))
    return Case(tuple(sites), tuple(links), parameters)


def _link(draw, ap, en, levels, flavour):
    # Levels are in no order of cost or impact, and differ from link to link.
    impacts = [round(draw.random(), 2) for _ in range(levels)]
    if flavour == "full-impact":
        impacts[draw.randrange(levels)] = 1
    level = draw.randint(1, levels)
    rules = [
        {},
        {},
        {"pinned_level": level},
        {"existing_level": level},
        {"forbid_hardening": True},
        {"in_service": False},
    ]
    return Link(
        ap, en, round(draw.uniform(0.5, 6), 1), round(draw.uniform(0, 9), 1),
        0 if flavour == "no-load-effect" else draw.choice([0.02, 0.1, 0.3]),
        tuple(round(draw.uniform(0.3, 2.5), 2) for _ in range(levels)), tuple(impacts),
        **(draw.choice(rules) if flavour == "rules" else {}),
    )  # fmt: skip


def enumerated_optimum(case):
    """The least worst-case cost, or infinity."""
    gamma, rho = case.parameters.uncertainty_budget, case.parameters.delay_penalty
    costs = (payment + penalty + rho * _worst_delay(picks, gamma) for picks, payment, penalty in feasible_plans(case))
    return min(costs, default=math.inf)


def dual_costs(case, plans):
    """A function from β to each plan's cost with the worst case in its dual form, whose least over β is the cost."""
    rho, gamma = case.parameters.delay_penalty, case.parameters.uncertainty_budget
    certain = np.array([payment + penalty + rho * _worst_delay(picks, 0) for picks, payment, penalty in plans])
    exposure = np.array([[1 - (0, *link.impacts)[level] for link, level, _ in picks] for picks, _, _ in plans])
    weight = np.array([[rho * link.max_deviation_ms * load for link, _, load in picks] for picks, _, _ in plans])
    return lambda beta: certain + gamma * beta + (exposure * np.maximum(weight - beta, 0)).sum(axis=1)


def feasible_plans(case):
    """Each as its (link, level, workload) picks, one period's share of its payment, and its unmet penalty."""
    parameters = case.parameters
    for columns in product(*(_columns(case, ap) for ap in case.aps)):
        picks = [pick for column, _ in columns for pick in column]
        payment = sum(_payment(link, level) for link, level, _ in picks) * parameters.cost_scale
        if payment > parameters.budget + 1e-9:
            continue
        if all(sum(load for link, _, load in picks if link.en == en.id) <= en.capacity for en in case.ens):
            yield picks, payment / parameters.purchase_life, sum(penalty for _, penalty in columns)


def _columns(case, ap):
    options = [
        [(link, level, load) for load in range(int(ap.demand) + 1) for level in _levels(case, link, load)]
        for link in case.links
        if link.ap == ap.id and link.in_service
    ]
    found = []
    for picks in product(*options):
        unmet = ap.demand - sum(load for _, _, load in picks)
        if sum(load > 0 for _, _, load in picks) > (ap.max_links or math.inf):
            continue
        if 0 <= unmet <= ap.max_unmet_share * ap.demand + 1e-9:
            delay = _worst_delay(picks, case.parameters.uncertainty_budget)
            if delay <= ap.max_delay_ms * ap.demand + 1e-9:
                found.append((picks, unmet * ap.unmet_penalty))
    return found


def _levels(case, link, load):
    if link.pinned_level is not None:
        return [link.pinned_level]
    if link.forbid_hardening or not load:
        return [link.existing_level]
    levels = range(bool(link.existing_level), len(link.costs) + 1)
    if case.approved is None:
        return levels
    approved = dict(case.approved).get(link.key, link.existing_level)
    return [level for level in levels if _payment(link, level) <= _payment(link, approved)]


def _payment(link, level):
    costs = (0, *link.costs)
    return max(0, costs[level] - costs[link.existing_level])


def _worst_delay(picks, budget):
    total = 0.0
    for link, level, load in sorted(picks, key=lambda pick: -pick[0].max_deviation_ms * pick[2]):
        spike = min(budget, 1 - (0, *link.impacts)[level])
        budget -= spike
        total += load * (link.min_delay_ms + link.max_deviation_ms * (spike + link.load_impact * load))
    return total
