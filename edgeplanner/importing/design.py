"""An imported network with every number settled, as arrays, and the case that is made from it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS, Case, Link, Parameters, Role, Site
from edgeplanner.domain.provenance import ORIGINS, Origin, Origins, Provenance
from edgeplanner.domain.wording import counted
from edgeplanner.importing.defaults import LEVEL_COSTS, LEVEL_IMPACTS
from edgeplanner.importing.findings import Findings, OnProgress, with_progress, without_flags
from edgeplanner.importing.link_numbers import LinkNumbers
from edgeplanner.importing.measured import Measured
from edgeplanner.importing.options import ImportOptions
from edgeplanner.importing.paths import Pairs
from edgeplanner.importing.places import Place, UniqueIds
from edgeplanner.importing.segments.design import BackboneDesign


@dataclass(frozen=True, eq=False)
class Design:
    aps: list[Place]
    demand: Floats
    demand_origins: list[Origin]
    max_delay_ms: Floats

    ens: list[Place]
    capacity: Floats
    placed_ens: set[Place]  # where the import invented one

    pairs: Pairs
    links: LinkNumbers
    measured: Measured
    workload: Ints  # the routing that the defaults were sized for

    parameters: Parameters
    options: ImportOptions
    findings: Findings
    backbone: BackboneDesign | None

    @property
    def is_measured(self) -> Flags:
        return self.links.min_delay_ms.has_origin("measured")

    @property
    def summary(self) -> str:
        segments = len(self.backbone.layout.spans) if self.backbone else 0
        return describe_network(len(self.aps), len(self.ens), len(self.pairs.ap), int(self.is_measured.sum()), segments)

    def make_case(self, on_progress: OnProgress) -> Case:
        ap_ids, en_ids = self._site_ids()
        sites = with_progress(self._sites(ap_ids, en_ids), len(ap_ids) + len(en_ids), "Making the sites", on_progress)
        links = with_progress(self._links(ap_ids, en_ids), len(self.pairs.ap), "Making the links", on_progress)
        name = self.options.name or self.options.sites.path.stem
        case = Case(
            tuple(sites), tuple(links), self.parameters, name=name, notes=self._notes(), provenance=self._provenance()
        )
        ids = dict(zip([*self.ens, *self.aps], [*en_ids, *ap_ids], strict=True))
        return self.backbone.added_to(case, ids) if self.backbone else case

    def _notes(self) -> str:
        """The case's notes go into reports, so they hold no number that an edit would make untrue."""
        measured = self.is_measured
        delays = "measured" if measured.all() else "partly estimated" if measured.any() else "estimated, not measured"
        return (
            f"Imported from {self.options.sites.path.name}. Its delays were {delays}, "
            "and numbers that the files did not give were set to defaults."
        )

    def _provenance(self) -> Provenance:
        gamma: Origin = "default" if self.measured.uncertainty_budget is None else "measured"
        origins: Origins = (("budget", "default"), ("delay_penalty", "default"), ("uncertainty_budget", gamma))
        choices = (("sites", self.options.sites.path.name), *self.measured.choices)
        choices += (("backbone", self.options.backbone.path.name),) if self.options.backbone else ()
        return Provenance(origins, choices, tuple(map(without_flags, (*self.findings.to_check, *self.findings.notes))))

    def _site_ids(self) -> tuple[list[str], list[str]]:
        """A place with both roles is two sites. Its AP keeps the id."""
        ids, aps = UniqueIds(()), set(self.aps)
        own = {place: ids.claim(place.id) for place in dict.fromkeys([*self.ens, *self.aps])}
        return [own[ap] for ap in self.aps], [ids.claim(f"{own[en]}-EN") if en in aps else own[en] for en in self.ens]

    def _sites(self, ap_ids: list[str], en_ids: list[str]) -> Iterator[Site]:
        aps = zip(self.aps, ap_ids, self.demand.tolist(), self.demand_origins, self.max_delay_ms.tolist(), strict=True)
        for place, site_id, demand, origin, limit in aps:
            given = {name: value for name, value in place.numbers.items() if name in AP_FIELDS}
            origins = self._defaulted(place, AP_FIELDS) | {"demand": origin}
            yield _site(place, site_id, "ap", given | {"demand": demand, "max_delay_ms": limit}, origins)
        for place, site_id, capacity in zip(self.ens, en_ids, self.capacity.tolist(), strict=True):
            origins = self._defaulted(place, EN_FIELDS) | ({"role": "default"} if place in self.placed_ens else {})
            yield _site(place, site_id, "en", {"capacity": capacity}, origins)

    def _defaulted(self, place: Place, names: tuple[str, ...]) -> dict[str, Origin]:
        """The fields that neither the site's row nor an option of that name gave."""
        return {
            name: "default" for name in names if name not in place.numbers and getattr(self.options, name, None) is None
        }

    def _links(self, ap_ids: list[str], en_ids: list[str]) -> Iterator[Link]:
        numbers = zip(*(column.values.tolist() for column in self.links), strict=True)
        origins = zip(*(column.origin.tolist() for column in self.links), strict=True)
        ends = zip(self.pairs.ap.tolist(), self.pairs.en.tolist(), strict=True)
        for (ap, en), (delay, spike, load), (source, *others) in zip(ends, numbers, origins, strict=True):
            yield Link(
                ap_ids[ap], en_ids[en], delay, spike, load, LEVEL_COSTS, LEVEL_IMPACTS,
                delay_source=ORIGINS[source], origins=_link_origins(*others),
            )  # fmt: skip


def describe_network(aps: int, ens: int, links: int, measured: int, segments: int) -> str:
    sites = f"{counted(aps, 'AP')}, {counted(ens, 'EN')}"
    across = f" across {counted(segments, 'segment')}" * bool(segments)
    return f"{sites} and {counted(links, 'link')} ({measured:,} measured, {links - measured:,} estimated){across}"


@cache
def _link_origins(spike: int, load: int) -> Origins:
    measurable = ("max_deviation_ms", ORIGINS[spike]), ("load_impact", ORIGINS[load])
    return *measurable, ("costs", "default"), ("impacts", "default")


def _site(place: Place, site_id: str, role: Role, numbers: dict[str, Any], origins: dict[str, Origin]) -> Site:
    if place.located:
        origins = origins | {"lat": "estimated", "lon": "estimated"}
    return Site(
        site_id, place.name, role, place.lat, place.lon, **numbers,
        in_service=place.in_service, origins=tuple(origins.items()), extra=place.extra,
    )  # fmt: skip
