"""The steps of an import: `choose_sites`, `design_network`, then `Design.make_case`. None of them writes a file."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edgeplanner.domain.case import Role, check_size
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import counted
from edgeplanner.importing import defaults
from edgeplanner.importing.calibration.likely_plans import LikelyPlans
from edgeplanner.importing.demand import demands
from edgeplanner.importing.design import Design
from edgeplanner.importing.findings import Findings, ImportProgress, OnProgress, begin
from edgeplanner.importing.identity import KnownSites
from edgeplanner.importing.link_numbers import link_numbers
from edgeplanner.importing.measured import LinkEnds, Measured, km_between, measure_links
from edgeplanner.importing.options import ImportOptions
from edgeplanner.importing.paths import Pairs, pairs_by_distance, pairs_by_topology
from edgeplanner.importing.places import Place
from edgeplanner.importing.segments.design import design_backbone
from edgeplanner.importing.segments.layout import lay_out
from edgeplanner.importing.segments.link_paths import PathFinder
from edgeplanner.importing.segments.site_rows import without_junctions, without_routes
from edgeplanner.importing.segments.spikes import share_out_spikes
from edgeplanner.importing.selection import Chosen, PlacedEn, assign_roles, filter_by_area, filter_places
from edgeplanner.importing.site_list import SiteList, read_site_list
from edgeplanner.importing.sources import Source

_ONE_SITE_KM = 0.02


@dataclass
class Draft:
    """The sites as far as they can be chosen. A preview shows this even when no case can be built from it."""

    sites: SiteList
    listed: list[Place]  # of both lists, before any filter
    chosen: list[Chosen]
    findings: Findings
    junctions: frozenset[Place] = frozenset()

    def with_role(self, role: Role) -> list[Place]:
        return [place for place, given in self.chosen if given in (role, "both")]

    @property
    def places(self) -> list[Place]:
        return [place for place, _ in self.chosen]

    @property
    def placed_ens(self) -> set[Place]:
        """The places that got an EN from the import, and not from the user."""
        return {chosen.place for chosen in self.chosen if isinstance(chosen, PlacedEn)}


def choose_sites(options: ImportOptions, on_progress: OnProgress) -> Draft:
    sites = read_site_list(options.sites, options.swap, on_progress)
    if options.backbone:
        sites = without_routes(sites)
    draft = Draft(sites, list(sites.places), [], Findings())
    draft.findings.add(sites.findings)
    places = filter_places(sites, options, draft.findings)
    if options.backbone:
        kept = without_junctions(sites, places, options, draft.findings)
        draft.junctions, places = frozenset(places).difference(kept), kept
    if places:
        draft.chosen = assign_roles(sites, places, options, draft.findings, begin("Assigning roles", on_progress))
    if options.ap_sites:
        second = read_site_list(options.ap_sites, None, on_progress, is_second=True)
        second.require_places()
        draft.findings.add(second.findings)
        sites.questions += second.questions
        draft.listed += second.places
        draft.chosen += [Chosen(place, "ap") for place in filter_by_area(second, options.area, draft.findings)]
    return draft


def design_network(draft: Draft, options: ImportOptions, on_progress: OnProgress) -> Design:
    aps, ens = _require_roles(draft)
    findings = Findings()
    findings.add(draft.findings)
    topology = options.backbone or options.topology or draft.sites.topology
    count, routed = _links_per_ap(aps, ens, topology, options, findings), None
    if options.backbone:
        layout = lay_out(options, draft.listed, draft.places, findings, on_progress)
        routed = PathFinder(layout).links(aps, ens, count, findings, on_progress)
        pairs = routed.pairs
    elif topology:
        on_progress(ImportProgress(f"Reading {topology.path.name}"))
        pairs = pairs_by_topology(aps, ens, count, topology, findings, on_progress)
    else:
        pairs = pairs_by_distance(aps, ens, count, on_progress)
    demand, demand_origins = demands(aps, options, findings, on_progress)
    ends = _link_ends(draft, pairs, by_topology=topology is not None)
    measured = Measured.nothing(len(pairs.ap))
    if options.delays:
        room = np.array([en.numbers.get("capacity", options.capacity or np.inf) for en in ens])
        measured = measure_links(ends, LikelyPlans(pairs.ap, pairs.en, demand, room), options, findings, on_progress)

    on_progress(ImportProgress("Choosing the defaults"))
    if spikes := routed and share_out_spikes(routed, draft.listed, measured, options, findings):
        pairs = pairs._replace(spike_ms=spikes.total_ms)
    links = link_numbers(pairs, ends, measured, options.max_deviation_ms, demand, findings, routed is not None)
    pairs = pairs._replace(delay_ms=links.min_delay_ms.values)
    spike_ms = np.fmax(links.max_deviation_ms.values, spikes.total_ms) if spikes else links.max_deviation_ms.values
    routing = defaults.reference_routing(pairs, spike_ms, links.load_impact.values, demand)
    capacity = defaults.capacities(ens, pairs, routing, demand, options.capacity, findings)
    limits = defaults.delay_limits(aps, routing, options.max_delay_ms, findings)
    backbone = None
    if routed and spikes:
        backbone = design_backbone(routed, spikes, routing.workload, measured, bool(options.coverage), findings)
    parameters = (
        backbone.parameters if backbone else defaults.parameters(len(aps), measured.uncertainty_budget, findings)
    )
    return Design(
        aps, demand, demand_origins, limits, ens, capacity, draft.placed_ens, pairs, links, measured, routing.workload,
        parameters, options, findings, backbone,
    )  # fmt: skip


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


def _links_per_ap(
    aps: list[Place], ens: list[Place], topology: Source | None, options: ImportOptions, findings: Findings
) -> int:
    count = min(int(options.links_per_ap), len(ens))
    try:
        check_size(len(aps) + len(ens), len(aps) * count)
    except InputError as error:
        raise InputError(f"{error.problem} Filter the sites, or give each AP fewer links (--links-per-ap).") from None
    how = f"shortest paths in {topology.path.name}" if topology else "distance"
    findings.notes.append(
        f"Each AP links to its {counted(count, 'nearest EN')}{', if it can reach them' * bool(topology)}. "
        f"Delays with no measurement are estimated from {how}."
    )
    return count


def _link_ends(draft: Draft, pairs: Pairs, *, by_topology: bool) -> LinkEnds:
    aps, ens = draft.with_role("ap"), draft.with_role("en")
    sites, index = KnownSites.of_places(draft.listed, aps, ens), {place: at for at, place in enumerate(draft.listed)}
    start, end = (np.array([index[place] for place in places]) for places in (aps, ens))
    start, end = start[pairs.ap], end[pairs.en]
    km = km_between(sites, start, end)
    # Two sites that were both put at their city's centre are not in one building.
    is_exact = np.array([not place.located for place in draft.listed])
    is_together = (km < _ONE_SITE_KM) & is_exact[start] & is_exact[end] & ~pairs.is_given
    return LinkEnds(sites, start, end, km, pairs.delay_ms, (start == end) | is_together, by_topology)
