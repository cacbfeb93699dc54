"""Seeded tiny cases with shared segments, and every plan of each. The product's pricing and solvers are not used."""

import math
import random
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import networkx as nx
import numpy as np

from edgeplanner.domain.case import Case, Link, Parameters, Segment, Site

FLAVOURS = ("plain", "fractional-gamma", "capacities", "max-links", "tight-delay", "rules", "hard-links", "everything")


def tiny_case(seed, flavour="plain"):
    draw = random.Random(f"{flavour} {seed}")
    has = {flavour} | (set(draw.sample(FLAVOURS, 4)) if flavour == "everything" else set())
    aps, ens, levels = draw.choice([(2, 2, 2), (2, 2, 2), (2, 3, 1), (3, 2, 1), (1, 3, 2)])
    sites = [_ap(draw, i, has) for i in range(aps)]
    sites += [Site(f"E{j}", "", "en", 1, j, capacity=draw.randint(3, 7)) for j in range(ens)]
    sites += [Site("J", "", "junction", 0.5, 0.5)]

    # Most sites hang off the junction, so that links share segments. A spare edge gives some a second way round.
    graph = nx.Graph([("J", sites[0].id)])
    for site in sites[1:-1]:
        graph.add_edge(draw.choice(["J", "J", *graph]), site.id)
    if len(graph) < 6:
        graph.add_edge(*draw.sample(list(graph), 2))
    segments = []
    for number, (start, end) in enumerate(graph.edges):
        graph.edges[start, end].update(id=f"S{number}", weight=draw.random())
        segments.append(_segment(draw, f"S{number}", start, end, levels, has))

    links = []
    for i, j in product(range(aps), range(ens)):
        stops = nx.shortest_path(graph, f"A{i}", f"E{j}", weight="weight")
        path = tuple(graph.edges[hop]["id"] for hop in pairwise(stops)) if draw.random() < 0.9 else ()
        hardenable = len(links) < 2 and ("hard-links" in has or draw.random() < 0.2)
        links.append(_link(draw, f"A{i}", f"E{j}", path, levels, hardenable))
    draw.shuffle(links)
    parameters = Parameters(
        budget=draw.choice([0, 1, 2.5, 4, 50]),
        uncertainty_budget=draw.choice([0.3, 0.7, 1.4, 2.5] if "fractional-gamma" in has else [0, 1, 1, 2, 3, 9]),
        delay_penalty=draw.choice([0, 0.1, 0.4, 0.4, 1, 1]),
        cost_scale=draw.choice([0, 0.5, 1, 1, 1, 2]),
        purchase_life=draw.choice([1, 2.5, 5]) if flavour == "everything" else 1,
    )
    return Case(tuple(sites), tuple(links), parameters, segments=tuple(segments))


def _ap(draw, number, has):
    return Site(
        f"A{number}", "", "ap", 0, number,
        demand=draw.choice([0, 2, 3, 3, 4, 4, 3.5]),
        unmet_penalty=round(draw.uniform(2, 20), 2),
        max_delay_ms=round(draw.uniform(*((5, 12) if "tight-delay" in has else (9, 25))), 1),
        max_unmet_share=draw.choice([0, 0.25, 0.3, 0.5]),
        max_links=draw.choice([1, 1, 2]) if "max-links" in has else None,
    )  # fmt: skip


def _levels(draw, count):
    """In no order of cost or impact."""
    costs = tuple(round(draw.uniform(0.3, 2.5), 2) for _ in range(count))
    return costs, tuple(draw.choice([1, *[round(draw.random(), 2)] * 7]) for _ in range(count))


def _segment(draw, name, start, end, levels, has):
    level = draw.randint(1, levels)
    rules = [{"pinned_level": level}, {"existing_level": level}, {"forbid_hardening": True}] * 2
    rules += [{"in_service": False}, {}, {}, {}, {}, {}]
    return Segment(
        name, start, end, round(draw.uniform(0, 7), 1), *_levels(draw, levels),
        capacity=draw.choice([None, 2, 3, 4.5, 5]) if "capacities" in has else None,
        **(draw.choice(rules) if "rules" in has else {}),
    )  # fmt: skip


def _link(draw, ap, en, path, levels, hardenable):
    delays = round(draw.uniform(0.5, 5), 1), round(draw.uniform(0, 6), 1), draw.choice([0, 0.05, 0.3])
    return Link(ap, en, *delays, *_levels(draw, levels), forbid_hardening=not hardenable, path=path)


class Plans(NamedTuple):
    """Every plan that keeps the limits, one to a row. `levels` follow `case.items` and `workloads` `case.links`."""

    levels: np.ndarray
    workloads: np.ndarray
    payment: np.ndarray
    cost: np.ndarray


@cache
def enumerated_optimum(case):
    """The least worst-case cost, or infinity."""
    return float(feasible_plans(case).cost.min(initial=math.inf))


def feasible_plans(case):
    items, parameters = (*case.links, *case.segments), case.parameters
    levels = np.array(list(product(*map(_open_levels, items))))
    payment = parameters.cost_scale * _by_level(levels, [_prices(item) for item in items]).sum(axis=1)
    levels, payment = levels[payment <= parameters.budget + 1e-9], payment[payment <= parameters.budget + 1e-9]
    exposure = 1 - _by_level(levels, [(0, *item.impacts) for item in items])
    crosses = np.array([[item is link or item.key in link.path for item in items] for link in case.links], int)
    deviation = np.array([item.max_deviation_ms for item in items])

    def worst_delay(loads):
        """For each choice of levels."""
        total = sum(
            load * (link.min_delay_ms + link.max_deviation_ms * link.load_impact * load)
            for link, load in zip(case.links, loads, strict=True)
        )
        weights = deviation * (loads @ crosses)
        order = np.argsort(-weights)
        spent = np.minimum(np.cumsum(exposure[:, order], axis=1), parameters.uncertainty_budget)
        return total + np.diff(spent, axis=1, prepend=0) @ weights[order]

    found = [(levels[:0], np.zeros((0, len(case.links)), int), payment[:0], payment[:0])]
    for parts in product(*(_routings(case, ap, worst_delay) for ap in case.aps)):
        loads = sum(own for own, _, _ in parts)
        if _within_capacities(case, loads):
            kept = np.all([quick for _, quick, _ in parts], axis=0)
            cost = payment / parameters.purchase_life + parameters.delay_penalty * worst_delay(loads)
            cost += sum(penalty for _, _, penalty in parts)
            found.append((levels[kept], np.tile(loads, (kept.sum(), 1)), payment[kept], cost[kept]))
    return Plans(*map(np.concatenate, zip(*found, strict=True)))


def _routings(case, ap, worst_delay):
    """Each way to send one AP's demand: the workloads, the choices of levels that keep its limit, and its penalty."""
    down = {part.id for part in (*case.sites, *case.segments) if not part.in_service}
    demand = ap.demand * ap.in_service
    usable = [link.ap == ap.id and link.in_service and down.isdisjoint((link.en, *link.path)) for link in case.links]
    for loads in map(np.array, product(*(range(int(demand) + 1) if open_ else [0] for open_ in usable))):
        unmet = demand - loads.sum()
        if 0 <= unmet <= ap.max_unmet_share * demand + 1e-9 and np.count_nonzero(loads) <= (ap.max_links or math.inf):
            yield loads, worst_delay(loads) <= ap.max_delay_ms * demand + 1e-9, unmet * ap.unmet_penalty


def _within_capacities(case, loads):
    carried = list(zip(case.links, loads.tolist(), strict=True))
    return all(sum(load for link, load in carried if link.en == en.id) <= en.capacity for en in case.ens) and all(
        sum(load for link, load in carried if segment.id in link.path) <= segment.capacity
        for segment in case.segments
        if segment.capacity is not None
    )


def _open_levels(item):
    if item.in_service and item.pinned_level is not None:
        return [item.pinned_level]
    if item.forbid_hardening or not item.in_service:
        return [item.existing_level]
    return range(bool(item.existing_level), len(item.costs) + 1)


def _prices(item):
    costs = (0, *item.costs)
    return [max(0, cost - costs[item.existing_level]) for cost in costs]


def _by_level(levels, table):
    return np.array(table, float)[np.arange(len(table)), levels]
