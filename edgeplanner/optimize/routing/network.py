"""A case as a flow network, and limits on its arcs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, CaseArrays, Flags, Floats, Ints
from edgeplanner.optimize.routing.flow_kernels import Graph, balance
from edgeplanner.optimize.routing.relaxation_kernels import Limits


class Limit(NamedTuple):
    """Σ linear·x + quadratic·x² ≤ most: an AP's delay limit over its arcs, or a segment's capacity."""

    ap: int | None
    arcs: Ints
    linear: Floats
    quadratic: Floats
    most: float
    segment: int | None = None


class FlowState(NamedTuple):
    flow: Ints
    potential: Floats

    def copied(self) -> FlowState:
        return FlowState(self.flow.copy(), self.potential.copy())


@dataclass(frozen=True, eq=False)
class Network:
    """Each AP's demand flows to a sink, through ENs or as unmet demand. An arc costs linear·x + quadratic·x².

    The arcs are the links, then each AP's unmet demand, then each EN's load. The nodes are APs, ENs and the sink.
    """

    graph: Graph
    linear: Floats
    quadratic: Floats
    high: Ints
    unmet: slice
    price_scale: float

    def empty_state(self) -> FlowState:
        return FlowState(np.zeros(len(self.high), np.int64), np.zeros(len(self.graph.supply)))

    def cheapest(self, start: FlowState) -> FlowState | None:
        """The cheapest flow with no further limits, or None if the demand does not fit."""
        if self.high.min(initial=0) < 0:  # a fractional demand that may not go unmet
            return None
        state = start.copied()
        fits = balance(self.graph, self.linear, self.quadratic, np.zeros_like(self.high), self.high, *state)
        return state if fits else None

    def cost(self, flow: Ints) -> float:
        return float(((self.linear + self.quadratic * flow) * flow).sum())


def build_graph(data: CaseArrays, copies: int = 1) -> Graph:
    """The graph of a case, with each link as `copies` parallel arcs: all first copies, then all second ones."""
    aps, ens = data.ap_count, data.en_count
    sink = aps + ens
    tail = np.concatenate([np.tile(data.link_ap, copies), np.arange(sink)])
    head = np.concatenate([np.tile(aps + data.link_en, copies), np.full(sink, sink)])
    ends = np.concatenate([tail, head])
    order = np.argsort(ends, kind="stable")
    first = np.searchsorted(ends[order], np.arange(sink + 2))
    supply = np.concatenate([data.max_served, np.zeros(ens, np.int64), [-data.max_served.sum()]])
    return Graph(tail, head, first, np.tile(np.arange(len(tail)), 2)[order], supply)


def build_network(data: CaseArrays, graph: Graph, delay: Floats, crowding: Floats, most: Ints) -> Network:
    """The network in which x units on a link arc, up to `most`, each see a delay of `delay + crowding·x`."""
    sites = data.ap_count + data.en_count
    return Network(
        graph,
        np.concatenate([data.delay_penalty * delay, data.unmet_penalty, np.zeros(data.en_count)]),
        np.concatenate([data.delay_penalty * crowding, np.zeros(sites)]),
        np.concatenate([most, data.max_served - data.min_served, data.capacity]),
        slice(len(most), len(most) + data.ap_count),
        price_scale(data),
    )


def price_scale(data: CaseArrays) -> float:
    """Roughly what a unit·ms of delay is worth, so that steps and tolerances suit any currency."""
    return data.delay_penalty or 0.01 * float(data.unmet_penalty.max(initial=0)) or 1.0


def never_served_cost(data: CaseArrays) -> float:
    """The penalty for fractions of a unit, which no flow counts."""
    return float(data.unmet_penalty @ (data.demand - data.max_served))


def delay_allowance(data: CaseArrays, ap: int) -> float:
    """An AP's delay limit in unit·ms. Half the evaluator's tolerance keeps rounding from setting the two at odds."""
    return float((data.max_delay_ms[ap] + DELAY_TOLERANCE_MS / 2) * data.demand[ap])


def overloaded_segments(data: CaseArrays, flow: Ints) -> list[Limit]:
    """The segment capacities that a flow with one arc for each link breaks."""
    if not data.segment_count:
        return []
    loads, limits = data.item_loads(flow[: data.link_count])[data.link_count :], []
    for segment in np.flatnonzero(loads > data.segment_capacity).tolist():
        links, capacity = data.crossing_link[data.crossing_segment == segment], float(data.segment_capacity[segment])
        limits.append(Limit(None, links, np.ones(len(links)), np.zeros(len(links)), capacity, segment))
    return limits


def limited_aps(data: CaseArrays) -> Flags:
    """The APs that have more links than `max_links` lets them use."""
    return data.sum_by_ap(data.max_load > 0) > data.max_links


def pack_limits(limits: Sequence[Limit]) -> Limits:
    _, arcs, linear, quadratic, most, _ = zip(*limits, strict=True)
    first = np.cumsum([0, *map(len, arcs)])
    return Limits(first, np.concatenate(arcs), np.concatenate(linear), np.concatenate(quadratic), np.array(most))
