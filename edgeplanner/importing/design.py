"""An imported network with every number settled, as arrays, and the case that is made from it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.domain.case import AP_FIELDS, Case, Link, Parameters, Role, Site
from edgeplanner.domain.wording import counted
from edgeplanner.importing.defaults import LEVEL_COSTS, LEVEL_IMPACTS
from edgeplanner.importing.findings import Findings, OnProgress, with_progress
from edgeplanner.importing.paths import Pairs
from edgeplanner.importing.places import Place, UniqueIds


@dataclass(frozen=True, eq=False)
class Design:
    aps: list[Place]
    demand: Floats
    max_delay_ms: Floats

    ens: list[Place]
    capacity: Floats

    pairs: Pairs
    spike_ms: Floats
    is_measured: Flags
    workload: Ints  # the routing that the defaults were sized for

    load_impact: float
    parameters: Parameters
    name: str
    notes: str
    findings: Findings

    @property
    def summary(self) -> str:
        return describe_network(len(self.aps), len(self.ens), len(self.is_measured), int(self.is_measured.sum()))

    def make_case(self, on_progress: OnProgress) -> Case:
        ap_ids, en_ids = self._site_ids()
        sites = with_progress(self._sites(ap_ids, en_ids), len(ap_ids) + len(en_ids), "Making the sites", on_progress)
        links = with_progress(self._links(ap_ids, en_ids), len(self.spike_ms), "Making the links", on_progress)
        return Case(tuple(sites), tuple(links), self.parameters, name=self.name, notes=self.notes)

    def _site_ids(self) -> tuple[list[str], list[str]]:
        """A place with both roles is two sites. Its AP keeps the id."""
        ids, aps = UniqueIds(()), set(self.aps)
        own = {place: ids.claim(place.id) for place in dict.fromkeys([*self.ens, *self.aps])}
        return [own[ap] for ap in self.aps], [ids.claim(f"{own[en]}-EN") if en in aps else own[en] for en in self.ens]

    def _sites(self, ap_ids: list[str], en_ids: list[str]) -> Iterator[Site]:
        for place, site_id, demand, limit in zip(self.aps, ap_ids, self.demand, self.max_delay_ms, strict=True):
            given = {name: value for name, value in place.numbers.items() if name in AP_FIELDS}
            yield _site(place, site_id, "ap", given | {"demand": float(demand), "max_delay_ms": float(limit)})
        for place, site_id, capacity in zip(self.ens, en_ids, self.capacity, strict=True):
            yield _site(place, site_id, "en", {"capacity": float(capacity)})

    def _links(self, ap_ids: list[str], en_ids: list[str]) -> Iterator[Link]:
        columns = (column.tolist() for column in (*self.pairs, self.spike_ms, self.is_measured))
        for ap, en, delay, spike, is_measured in zip(*columns, strict=True):
            numbers = delay, spike, self.load_impact, LEVEL_COSTS, LEVEL_IMPACTS
            yield Link(ap_ids[ap], en_ids[en], *numbers, delay_source="measured" if is_measured else "estimated")


def describe_network(aps: int, ens: int, links: int, measured: int) -> str:
    sites = f"{counted(aps, 'AP')}, {counted(ens, 'EN')}"
    return f"{sites} and {counted(links, 'link')} ({measured:,} measured, {links - measured:,} estimated)"


def _site(place: Place, site_id: str, role: Role, numbers: dict[str, Any]) -> Site:
    where = place.lat, place.lon
    return Site(site_id, place.name, role, *where, **numbers, in_service=place.in_service, extra=place.extra)
