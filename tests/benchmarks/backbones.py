"""Seeded cases on random backbones, for benchmarks and tests. Every number in them is made up."""

import math
import random
from dataclasses import replace
from itertools import combinations, pairwise

import networkx as nx
import numpy as np

from edgeplanner import Case, Link, Parameters, Site
from edgeplanner.domain.case import Segment
from edgeplanner.domain.evaluation import price

# The seed picks the twist, so a run of seeds covers them all.
TWISTS = ("plain", "small budget", "segment capacities", "hardenable links", "two links each", "tight delay limits")
_IMPACTS = (0.5, 0.75, 0.9)
_LINKS_EACH = 4


def backbone_case(site_count, seed):
    draw, twist = random.Random(f"{site_count} {seed}"), TWISTS[seed % len(TWISTS)]
    places = [(draw.uniform(35, 55), draw.uniform(-10, 20)) for _ in range(site_count)]
    graph = _backbone(places, draw)
    hosts = draw.sample(range(site_count), min(site_count, round(1.2 * math.sqrt(site_count))))
    aps = [
        Site(
            f"AP{i}",
            "",
            "ap",
            *place,
            demand=draw.randint(30, 90),
            unmet_penalty=draw.randint(40, 50),
            max_unmet_share=0.05,
        )
        for i, place in enumerate(places)
    ]
    links = [link for i in graph for link in _links(graph, i, hosts, draw, twist == "hardenable links")]
    segments = [
        Segment(
            edge["id"], f"AP{a}", f"AP{b}", round(draw.lognormvariate(0.9, 0.8), 2), _costs(1 + edge["ms"]), _IMPACTS
        )
        for a, b, edge in graph.edges(data=True)
    ]
    share = 0.04 if twist == "small budget" else draw.uniform(0.1, 0.25)
    budget = round(share * sum(segment.costs[-1] for segment in segments))
    parameters = Parameters(budget, max(1, round(draw.uniform(0.1, 0.25) * len(segments))), 0.1, 1)
    ens = [Site(f"EN{host}", "", "en", *places[host], capacity=10**6) for host in hosts]
    return _with_limits(Case((*aps, *ens), tuple(links), parameters, segments=tuple(segments)), draw, twist)


def _backbone(places, draw):
    """The shortest tree, and some of the other edges between neighbours, which close rings."""
    neighbours, spots = nx.Graph(), np.array(places)
    for a, b in combinations(range(len(places)), 2):
        length = math.dist(places[a], places[b])
        if np.count_nonzero(np.hypot(*(spots - (spots[a] + spots[b]) / 2).T) < 0.499 * length) == 0:
            neighbours.add_edge(a, b, ms=0.1 + 0.5 * length)
    graph, share = nx.minimum_spanning_tree(neighbours, "ms"), draw.uniform(0.25, 0.7)
    graph.add_edges_from(edge for edge in neighbours.edges(data=True) if draw.random() < share)
    for number, (_, _, edge) in enumerate(graph.edges(data=True)):
        edge["id"] = f"S{number}"
    return graph


def _links(graph, ap, hosts, draw, hardenable):
    delays, stops = nx.single_source_dijkstra(graph, ap, weight="ms")
    for host in sorted(hosts, key=delays.get)[:_LINKS_EACH]:
        path = tuple(graph.edges[hop]["id"] for hop in pairwise(stops[host]))
        deviation = round(draw.uniform(1, 6) if hardenable else draw.uniform(0.2, 1), 2)
        numbers = round(0.5 + delays[host], 2), deviation, 0.005 if hardenable else 0.02, _costs(1), _IMPACTS
        yield Link(f"AP{ap}", f"EN{host}", *numbers, forbid_hardening=not hardenable, path=path)


def _costs(size):
    return tuple(round(size * factor, 2) for factor in (1.5, 4, 8))


def _with_limits(case, draw, twist):
    """Set the limits a little above what one plan needs, so that the case has a plan and the limits matter."""
    data, workloads = case.arrays, np.zeros(len(case.links), np.int64)
    for ap, demand in enumerate(data.max_served):
        first, second = np.flatnonzero(data.link_ap == ap)[:2]
        workloads[second] = round(demand * draw.choice([0, 0, 0.3, 0.5]))
        workloads[first] = demand - workloads[second]
    pricing = price(data, data.base_level, workloads)
    margin = (1.0, 1.05) if twist == "tight delay limits" else (1.1, 1.6)
    most_links = 2 if twist == "two links each" else None
    aps = [
        replace(ap, max_delay_ms=math.ceil(10 * delay * draw.uniform(*margin)) / 10, max_links=most_links)
        for ap, delay in zip(case.aps, pricing.ap_worst_delay_ms, strict=True)
    ]
    ens = [
        replace(en, capacity=math.ceil(load * draw.uniform(1, 1.4)))
        for en, load in zip(case.ens, pricing.en_load, strict=True)
    ]
    segments = case.segments
    if twist == "segment capacities":
        loads = pricing.item_load[len(case.links) :].tolist()
        usual = int(np.quantile(loads, 0.7))
        segments = tuple(replace(each, capacity=max(load, usual)) for each, load in zip(segments, loads, strict=True))
    return replace(case, sites=(*aps, *ens), segments=segments)
