"""The steps of an import: `choose_sites`, `design_network`, then `Design.make_case`. None of them writes a file."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats
from edgeplanner.domain.case import Role, check_size
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import counted
from edgeplanner.importing import defaults
from edgeplanner.importing.demand import demands
from edgeplanner.importing.design import Design
from edgeplanner.importing.findings import Findings, ImportProgress, OnProgress, begin
from edgeplanner.importing.formats import TOPOLOGY_FORMATS, format_of
from edgeplanner.importing.measured import Measured, measure_links
from edgeplanner.importing.options import ImportOptions
from edgeplanner.importing.paths import Pairs, pairs_by_distance, pairs_by_topology
from edgeplanner.importing.places import Place
from edgeplanner.importing.selection import Chosen, assign_roles, filter_by_area, filter_places
from edgeplanner.importing.site_list import SiteList, read_site_list

_DELAY_DIGITS = 3
_WRONG_UNIT_RATIO = 100


@dataclass
class Draft:
    """The sites as far as they can be chosen. A preview shows this even when no case can be built from it."""

    sites: SiteList
    listed: list[Place]  # of both lists, before any filter
    chosen: list[Chosen]
    findings: Findings

    def with_role(self, role: Role) -> list[Place]:
        return [place for place, given in self.chosen if given in (role, "both")]


def choose_sites(options: ImportOptions, on_progress: OnProgress) -> Draft:
    sites = read_site_list(options.sites, options.swap, on_progress)
    draft = Draft(sites, list(sites.places), [], Findings())
    draft.findings.add(sites.findings)
    if places := filter_places(sites, options, draft.findings):
        draft.chosen = assign_roles(sites, places, options, draft.findings, begin("Assigning roles", on_progress))
    if options.ap_sites:
        second = read_site_list(options.ap_sites, None, on_progress)
        second.require_places()
        draft.findings.add(second.findings)
        draft.listed += second.places
        draft.chosen += [Chosen(place, "ap") for place in filter_by_area(second, options.area, draft.findings)]
    return draft


def design_network(draft: Draft, options: ImportOptions, on_progress: OnProgress) -> Design:
    aps, ens = _require_roles(draft)
    findings = Findings()
    findings.add(draft.findings)
    pairs = _choose_links(aps, ens, options, findings, on_progress)
    measured = _measure(draft, aps, ens, pairs, options, findings, on_progress)
    is_measured = ~np.isnan(measured.delay_ms)
    _check_unit(measured.delay_ms[is_measured], pairs.delay_ms[is_measured], findings)
    pairs = pairs._replace(delay_ms=np.where(is_measured, measured.delay_ms, pairs.delay_ms).round(_DELAY_DIGITS))
    spike_ms = defaults.fill_spikes(measured.spike_ms.round(_DELAY_DIGITS), options.max_deviation_ms, findings)
    demand = demands(aps, options, findings, on_progress)

    on_progress(ImportProgress("Choosing the defaults"))
    load_impact = defaults.load_impact(demand, findings)
    routing = defaults.reference_routing(pairs, spike_ms, load_impact, demand)
    capacity = defaults.capacities(ens, pairs, routing, demand, options.capacity, findings)
    limits = defaults.delay_limits(aps, routing, options.max_delay_ms, findings)
    parameters = defaults.parameters(len(aps), measured.uncertainty_budget, findings)
    notes = _provenance(options, is_measured)
    return Design(
        aps, demand, limits, ens, capacity, pairs, spike_ms, is_measured, routing.workload, load_impact, parameters,
        options.name or options.sites.path.stem, notes, findings,
    )  # fmt: skip


def _check_unit(measured_ms: Floats, estimated_ms: Floats, findings: Findings) -> None:
    usual, expected = (float(np.median(times)) if len(times) else 0.0 for times in (measured_ms, estimated_ms))
    if usual and expected and not 1 / _WRONG_UNIT_RATIO < usual / expected < _WRONG_UNIT_RATIO:
        findings.warnings.append(
            f"The measured delays are about {usual:,.4g} ms, where about {expected:.2g} ms is to be expected. If the "
            "times are not in ms, end their heading, or a matrix's corner, in (s), (us) or (ns)."
        )


def _provenance(options: ImportOptions, is_measured: Flags) -> str:
    """The case's notes go into reports, so they hold no number that an edit would make untrue."""
    delays = "measured" if is_measured.all() else "partly estimated" if is_measured.any() else "estimated, not measured"
    return (
        f"Imported from {options.sites.path.name}. Its delays were {delays}, "
        "and numbers that the files did not give were set to defaults."
    )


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
    topology = options.topology or (source if format_of(source.path, source.encoding) in TOPOLOGY_FORMATS else None)
    how = f"shortest paths in {topology.path.name}" if topology else "distance"
    findings.notes.append(
        f"Each AP links to its {counted(count, 'nearest EN')}{', if it can reach them' * bool(topology)}. "
        f"Delays with no measurement are estimated from {how}."
    )
    if topology:
        on_progress(ImportProgress(f"Reading {topology.path.name}"))
        return pairs_by_topology(aps, ens, count, topology.path, findings, on_progress)
    return pairs_by_distance(aps, ens, count, on_progress)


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
