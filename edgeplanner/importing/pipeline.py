"""An import from start to end: choose the sites, then build the case. Nothing here writes a file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.domain.case import AP_FIELDS, Case, Link, Role, Site, check_size
from edgeplanner.domain.errors import InputError
from edgeplanner.importing import defaults
from edgeplanner.importing.demand import demands
from edgeplanner.importing.findings import Findings, ImportProgress, OnProgress, counted
from edgeplanner.importing.formats import TOPOLOGY_FORMATS, format_of
from edgeplanner.importing.measured import Measured, measure_links
from edgeplanner.importing.options import ImportOptions
from edgeplanner.importing.paths import Pairs, pairs_by_distance, pairs_by_topology
from edgeplanner.importing.selection import Chosen, assign_roles, filter_by_area, filter_places
from edgeplanner.importing.site_list import Place, SiteList, UniqueIds, read_site_list

_DELAY_DIGITS = 3
_REPORT_EVERY = 8192


@dataclass
class Draft:
    """The sites as far as they can be chosen. A preview shows this even when no case can be built from it."""

    sites: SiteList
    listed: list[Place]  # of both lists, before any filter
    chosen: list[Chosen]
    findings: Findings

    def with_role(self, role: Role) -> list[Place]:
        return [place for place, given in self.chosen if given in (role, "both")]


@dataclass(frozen=True, eq=False)
class Imported:
    case: Case
    findings: Findings
    workload: Ints  # for `advice.advise`

    @property
    def summary(self) -> str:
        case = self.case
        measured = sum(link.delay_source == "measured" for link in case.links)
        sites = f"{counted(len(case.aps), 'AP')}, {counted(len(case.ens), 'EN')}"
        links = f"{counted(len(case.links), 'link')} ({measured:,} measured, {len(case.links) - measured:,} estimated)"
        return f"{sites} and {links}"


def import_network(options: ImportOptions, on_progress: OnProgress = lambda _: None) -> Imported:
    return build_case(choose_sites(options, on_progress), options, on_progress)


def choose_sites(options: ImportOptions, on_progress: OnProgress) -> Draft:
    sites = read_site_list(options.sites, options.swap, on_progress)
    draft = Draft(sites, list(sites.places), [], Findings())
    draft.findings.add(sites.findings)
    if places := filter_places(sites, options, draft.findings):
        on_progress(ImportProgress("Assigning roles"))
        draft.chosen = assign_roles(sites, places, options, draft.findings)
    if options.ap_sites:
        second = read_site_list(options.ap_sites, None, on_progress)
        second.require_places()
        draft.findings.add(second.findings)
        draft.listed += second.places
        draft.chosen += [Chosen(place, "ap") for place in filter_by_area(second, options.area, draft.findings)]
    return draft


def build_case(draft: Draft, options: ImportOptions, on_progress: OnProgress) -> Imported:
    aps, ens = _require_roles(draft)
    findings = Findings()
    findings.add(draft.findings)
    pairs = _choose_links(aps, ens, options, findings, on_progress)
    measured = _measure(draft, aps, ens, pairs, options, findings, on_progress)
    is_measured = ~np.isnan(measured.delay_ms)
    pairs = pairs._replace(delay_ms=np.where(is_measured, measured.delay_ms, pairs.delay_ms).round(_DELAY_DIGITS))
    spike_ms = defaults.fill_spikes(measured.spike_ms.round(_DELAY_DIGITS), options.max_deviation_ms, findings)
    demand = demands(aps, options, findings, on_progress)

    on_progress(ImportProgress("Choosing the defaults"))
    load_impact = defaults.load_impact(demand, findings)
    routing = defaults.reference_routing(pairs, spike_ms, load_impact, demand)
    capacity = defaults.capacities(ens, pairs, routing, demand, options.capacity, findings)
    limits = defaults.delay_limits(aps, routing, options.max_delay_ms, findings)
    parameters = defaults.parameters(len(aps), measured.uncertainty_budget, findings)

    ap_sites, en_sites = _make_sites(aps, ens, demand, limits, capacity)
    links: list[Link] = []
    for ap, en, delay, spike, known in zip(*(part.tolist() for part in (*pairs, spike_ms, is_measured)), strict=True):
        if not len(links) % _REPORT_EVERY:
            on_progress(ImportProgress("Making the links", len(links) / len(spike_ms)))
        numbers = delay, spike, load_impact, defaults.LEVEL_COSTS, defaults.LEVEL_IMPACTS
        links.append(
            Link(ap_sites[ap].id, en_sites[en].id, *numbers, delay_source="measured" if known else "estimated")
        )
    notes = "\n".join([f"Imported from {options.sites.path.name}.", *findings.warnings, *findings.notes])
    case = Case(
        (*ap_sites, *en_sites), tuple(links), parameters, name=options.name or options.sites.path.stem, notes=notes
    )
    return Imported(case, findings, routing.workload)


def _require_roles(draft: Draft) -> tuple[list[Place], list[Place]]:
    draft.sites.require_places()
    file = draft.sites.table.file
    if not draft.chosen:
        raise InputError("The filters leave no site. Check their spelling, or widen the area.", file)
    aps, ens = draft.with_role("ap"), draft.with_role("en")
    for places, thing, flag in ((aps, "access point", "--ap"), (ens, "edge node", "--en")):
        if not places:
            raise InputError(f"No site is an {thing}. Give some that role ({flag}), or both roles (--both).", file)
    return aps, ens


def _choose_links(
    aps: list[Place], ens: list[Place], options: ImportOptions, findings: Findings, on_progress: OnProgress
) -> Pairs:
    count = min(int(options.links_per_ap), len(ens))
    try:
        check_size(len(aps) + len(ens), len(aps) * count)
    except InputError as error:
        raise InputError(f"{error.problem} Filter the sites, or give each AP fewer links (--links-per-ap).") from None
    source = options.sites
    topology = options.topology or (
        source.path if format_of(source.path, source.encoding) in TOPOLOGY_FORMATS else None
    )
    how = f"shortest paths in {topology.name}" if topology else "distance"
    findings.notes.append(
        f"Each AP links to its {counted(count, 'nearest EN')}. Delays with no measurement are estimated from {how}."
    )
    on_progress(ImportProgress("Finding the nearest ENs"))
    if topology:
        return pairs_by_topology(aps, ens, count, topology, findings, on_progress)
    return pairs_by_distance(aps, ens, count)


def _measure(
    draft: Draft,
    aps: list[Place],
    ens: list[Place],
    pairs: Pairs,
    options: ImportOptions,
    findings: Findings,
    on_progress: OnProgress,
) -> Measured:
    if not options.delays:
        unknown = np.full(len(pairs.ap), np.nan)
        return Measured(unknown, unknown, None)
    index = {place: at for at, place in enumerate(draft.listed)}
    starts, ends = (np.array([index[place] for place in places]) for places in (aps, ens))
    return measure_links(draft.listed, starts[pairs.ap], ends[pairs.en], options, findings, on_progress)


def _make_sites(
    aps: list[Place], ens: list[Place], demand: Floats, limits: Floats, capacity: Floats
) -> tuple[list[Site], list[Site]]:
    """A place with both roles is two sites. Its AP keeps the id."""
    ap_places = set(aps)
    ids = UniqueIds(())
    own_id = {place: ids.claim(place.id) for place in dict.fromkeys([*ens, *aps])}

    def site(place: Place, site_id: str, role: Role, **numbers: Any) -> Site:
        details = {"in_service": place.in_service, "extra": place.extra, **numbers}
        return Site(site_id, place.name, role, place.lat, place.lon, **details)

    def access_points() -> Iterator[Site]:
        for place, units, limit in zip(aps, demand.tolist(), limits.tolist(), strict=True):
            given = {name: value for name, value in place.numbers.items() if name in AP_FIELDS}
            yield site(place, own_id[place], "ap", **given | {"demand": units, "max_delay_ms": limit})

    edge_nodes = [
        site(place, ids.claim(f"{own_id[place]}-EN") if place in ap_places else own_id[place], "en", capacity=units)
        for place, units in zip(ens, capacity.tolist(), strict=True)
    ]
    return list(access_points()), edge_nodes
