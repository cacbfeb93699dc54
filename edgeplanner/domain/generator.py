"""Seeded random cases of any size, with the paper's ranges where it gives them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.case import Case, Link, Parameters, Site, check_size
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import distance_km, one_way_delay_ms

_SPARE_CAPACITY = 1.6
_CAPACITY_STEP = 8


def generate_case(
    aps: int, ens: int, *, links_per_ap: int | None = None, seed: int = 0, tight_budget: bool = False
) -> Case:
    """Sites scattered over a region that grows with their number. Each AP links to its nearest ENs, or to all.

    With the paper's ranges, hardening hardly pays. With `tight_budget` it does, and the budget cannot buy it all.
    """
    nearest = ens if links_per_ap is None else min(links_per_ap, ens)
    if min(aps, ens, nearest) < 1 or seed < 0:
        raise InputError("A generated case needs at least one AP, one EN and one link for each AP, and a seed from 0.")
    check_size(aps + ens, aps * nearest)
    random = np.random.default_rng(seed)
    reach = min(1.1 * np.sqrt(ens), 30.0)
    en_places, ap_places = _scatter(random, ens, reach), _scatter(random, aps, reach)
    demand = random.integers(40, 61, aps)
    shares = random.uniform(0.6, 1.4, ens)
    capacity = np.ceil(shares / shares.sum() * demand.sum() * _SPARE_CAPACITY / _CAPACITY_STEP) * _CAPACITY_STEP
    penalty = random.uniform(40, 50, aps).round(2)

    sites = [
        Site(f"AP{i + 1}", f"Area {i + 1}", "ap", lat, lon, demand=demand[i], unmet_penalty=penalty[i])
        for i, (lat, lon) in enumerate(ap_places)
    ]
    sites += [
        Site(f"EN{j + 1}", f"Node {j + 1}", "en", lat, lon, capacity=capacity[j])
        for j, (lat, lon) in enumerate(en_places)
    ]
    links = []
    for i, (lat, lon) in enumerate(ap_places):
        km = distance_km(lat, lon, en_places[:, 0], en_places[:, 1])
        for j in np.sort(np.argsort(km)[:nearest]):
            first_cost = random.uniform(1, 1.05)
            costs = tuple(round(first_cost + 0.2 * step, 3) for step in range(3))
            delay, deviation = round(float(one_way_delay_ms(km[j])), 2), round(random.uniform(1, 4), 2)
            links.append(
                Link(
                    f"AP{i + 1}", f"EN{j + 1}", delay, deviation, 0.1, costs, (0.1, 0.5, 0.9), delay_source="estimated"
                )
            )
    parameters = Parameters(budget=max(100, aps), uncertainty_budget=max(15, 0.75 * aps))
    case = Case(tuple(sites), tuple(links), parameters, name=f"Generated {aps}×{ens}, seed {seed}")
    return _with_tight_budget(case) if tight_budget else case


def _with_tight_budget(case: Case) -> Case:
    """Spikes are three times as large, and can hit two links of each AP at once. Load matters little, so spreading the
    workload is no escape from them. Each level costs more and adds less than the one before."""
    links = tuple(
        replace(
            link,
            max_deviation_ms=round(3 * link.max_deviation_ms, 2),
            load_impact=0.005,
            costs=tuple(round(link.costs[0] + step, 3) for step in (0, 1.5, 3.5)),
            impacts=(0.5, 0.75, 0.9),
        )
        for link in case.links
    )
    sites = tuple(replace(site, max_delay_ms=30) if site.role == "ap" else site for site in case.sites)
    parameters = Parameters(budget=1.5 * len(case.aps), uncertainty_budget=2 * len(case.aps))
    return Case(sites, links, parameters, name=f"{case.name}, tight budget")


def _scatter(random: np.random.Generator, count: int, reach: float) -> Floats:
    return (np.array([40.0, -95.0]) + random.uniform(-0.5, 0.5, (count, 2)) * [reach, 1.5 * reach]).round(3)
