"""The sheets of sites, links and segments: which columns each has, and how its rows are changed and added."""

from __future__ import annotations

from typing import Any

from edgeplanner.domain import editing
from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS, LINK_FIELDS, Case, Item, Segment, Site
from edgeplanner.domain.elements import PATH_SEPARATOR
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.light import link_warning
from edgeplanner.files.cells import parse_quantity, quoted, restore
from edgeplanner.gui.network.columns import IN_SERVICE, Column, Records, Sheet

_ROLE_NAMES = {"ap": "AP", "en": "EN", "junction": "Junction"}
_ROLE_FIELDS = {"ap": (*AP_FIELDS, "max_links"), "en": EN_FIELDS, "junction": ()}
_SITE_NUMBERS = ("demand", "capacity", "max_delay_ms", "max_unmet_share", "unmet_penalty")


class SiteSheet(Sheet):
    noun, key_names = "site", ("id",)

    def __init__(self, case: Case) -> None:
        super().__init__(case, case.sites)
        self.columns = [
            Column("id", "Id", "fixed"),
            Column("name", "Name", "text"),
            Column("role", "Role", "fixed", "AP is an access point, EN an edge node, and a junction joins segments."),
            IN_SERVICE,
            *map(self._number, _SITE_NUMBERS),
            self._number("max_links", kind="optional"),
            *map(self._number, ("lat", "lon")),
        ]

    def row(self, key: str) -> tuple:
        site = self.parts[key]
        own = _ROLE_FIELDS[site.role]
        numbers = (_or_blank(getattr(site, name)) if name in own else None for name in (*_SITE_NUMBERS, "max_links"))
        return site.id, site.name, _ROLE_NAMES[site.role], site.in_service, *numbers, site.lat, site.lon

    def _changed(self, edits: dict[Any, dict[str, Any]]) -> Case:
        return editing.edit_sites(self.case, edits)

    def _grown(self, records: Records) -> Case:
        return editing.add_sites(self.case, [self._new_site(key, cells) for key, cells in records.items()])

    def _new_site(self, key: str, cells: dict[str, str]) -> Site:
        try:
            if not cells.keys() >= {"role", "lat", "lon"}:
                raise InputError("A new site needs the columns role, lat and lon. Add them, or correct the id.")
            role: Any = cells["role"].strip().lower()
            lat, lon = (parse_quantity(cells[name], name) for name in ("lat", "lon"))
            return editing.typical_site(self.case, key, role, lat, lon)
        except InputError as error:
            raise InputError(f"{quoted(key)}: {error.problem}") from None


class _ItemSheet(Sheet):
    """Links and segments have the same rules and levels. Their own columns stand before the rules and after them."""

    def _lay_out(self, first: list[Column], numbers: list[Column]) -> None:
        noun, levels = self.noun, range(1, self.case.level_count + 1)
        self.columns = [
            *first,
            IN_SERVICE,
            Column("pinned_level", "Pinned to", "level", f"Every plan puts the {noun} at this level, and pays for it."),
            Column("forbid_hardening", "Forbidden", "flag", f"No plan may harden the {noun} any further."),
            Column("existing_level", "Already at", "level", f"The {noun} has this level at no cost."),
            *numbers,
            *(self._number(f"{kind}_{n}", f"{kind.capitalize()} {n}") for kind in ("cost", "impact") for n in levels),
        ]
        self._names = {site.id: site.name or site.id for site in self.case.sites}

    def _row(self, item: Item, first: tuple, numbers: tuple) -> tuple:
        pinned = "" if item.pinned_level is None else self.case.level_name(item.pinned_level)
        existing = self.case.level_name(item.existing_level) if item.existing_level else ""
        return *first, item.in_service, pinned, item.forbid_hardening, existing, *numbers, *item.costs, *item.impacts

    def _changed(self, edits: dict[Any, dict[str, Any]]) -> Case:
        return editing.edit_items(self.case, edits)


class LinkSheet(_ItemSheet):
    noun, key_names = "link", ("ap", "en")

    def __init__(self, case: Case) -> None:
        super().__init__(case, case.links)
        first = [
            Column("ap", "AP", "fixed", "The access point's id."),
            Column("en", "EN", "fixed", "The edge node's id."),
            Column("route", "Route", "fixed"),
        ]
        if case.segments:
            first.append(Column("path", "Path", "names", "The segments that the link crosses, in order: S4>S9."))
        source = Column("delay_source", "Delay source", "text", "Whether the delay was measured or estimated.")
        self._lay_out(first, [*map(self._number, LINK_FIELDS), source])

    def row(self, key: tuple[str, str]) -> tuple:
        link = self.parts[key]
        first: tuple = link.ap, link.en, f"{self._names[link.ap]} → {self._names[link.en]}"
        if self.case.segments:
            first += (PATH_SEPARATOR.join(link.path),)
        return self._row(link, first, (link.min_delay_ms, link.max_deviation_ms, link.load_impact, link.delay_source))

    def warning(self, key: Any, column: Column) -> str | None:
        return link_warning(self.case, self.parts[key]) if column.name == "min_delay_ms" and key in self.parts else None

    def _grown(self, records: Records) -> Case:
        return editing.add_links(self.case, records)


class SegmentSheet(_ItemSheet):
    noun, key_names = "segment", ("id",)

    def __init__(self, case: Case) -> None:
        super().__init__(case, case.segments)
        first = [
            Column("id", "Id", "fixed"),
            Column("start", "From", "fixed", "The id of the site at one end."),
            Column("end", "To", "fixed", "The id of the site at the other end."),
            Column("between", "Between", "fixed"),
            Column("length", "Length (km)", "fixed", "Along its drawn route, or else in a straight line."),
        ]
        spike = "The most that a spike on the unhardened segment adds to each link across it."
        numbers = [
            self._number("max_deviation_ms", meaning=spike),
            self._number("capacity", kind="optional", meaning="The most workload across it. Empty is no limit."),
            self._number("min_delay_ms", kind="optional", meaning="Used to find paths. Empty follows from its length."),
            Column("risk_groups", "Risk groups", "names", "Segments in one group are cut together: duct 7; coast."),
            Column("name", "Name", "text"),
        ]
        self._lay_out(first, numbers)

    def row(self, key: str) -> tuple:
        segment = self.parts[key]
        between = f"{self._names[segment.start]} – {self._names[segment.end]}"
        first = segment.id, segment.start, segment.end, between, round(self.case.backbone.length_km(segment), 1)
        optional = map(_or_blank, (segment.capacity, segment.min_delay_ms))
        numbers = segment.max_deviation_ms, *optional, "; ".join(segment.risk_groups), segment.name
        return self._row(segment, first, numbers)

    def _grown(self, records: Records) -> Case:
        return editing.add_segments(self.case, [self._new_segment(key, cells) for key, cells in records.items()])

    def _new_segment(self, key: str, cells: dict[str, str]) -> Segment:
        try:
            if not cells.keys() >= {"start", "end"}:
                raise InputError("A new segment needs the columns from and to. Add them, or correct the id.")
            return editing.typical_segment(self.case, key, *(restore(cells[end].strip()) for end in ("start", "end")))
        except InputError as error:
            raise InputError(f"{quoted(key)}: {error.problem}") from None


def _or_blank(value: float | None) -> float | str:
    """In a sheet, None is a cell that does not apply and cannot be edited."""
    return "" if value is None else value
