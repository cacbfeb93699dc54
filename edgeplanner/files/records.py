"""Reading the fields of one row, and matching the ids in it to known sites."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import heading_scale, parse_flag, parse_quantity, parse_whole, quoted
from edgeplanner.files.coordinates import names_longitude_first, parse_pair, parse_position, with_hemisphere
from edgeplanner.files.table_reader import Table

Value = TypeVar("Value")


class Record:
    """A row by field name. A field with no column is empty. Errors carry the field as their column."""

    def __init__(self, table: Table, columns: Mapping[str, int], cells: Sequence[str]):
        table.check_width(cells)
        self._table, self._columns, self.cells = table, columns, cells

    def text(self, name: str) -> str:
        return self.cells[self._columns[name]] if name in self._columns else ""

    def quantity(self, name: str, quantity: str | None = None) -> float:
        at, quantity = self._columns[name], quantity or name
        scale = heading_scale(self._table.header[at], quantity)
        return self.parse(name, parse_quantity, quantity, self._table.decimals[at], scale)

    def whole(self, name: str) -> int:
        return self.parse(name, parse_whole, self._table.decimals[self._columns[name]])

    def flag(self, name: str, default: bool) -> bool:
        return self.parse(name, parse_flag) if self.text(name) else default

    def position(self) -> tuple[float, float]:
        if "lat" in self._columns and "lon" in self._columns:
            return parse_position(self._angle("lat"), self._angle("lon"))
        heading = self._table.header[self._columns["coordinates"]]
        return parse_pair(self.text("coordinates"), names_longitude_first(heading))

    def _angle(self, axis: str) -> str:
        heading = self._table.header[self._columns[axis]]
        return with_hemisphere(self.text(axis), heading, self.text(f"{axis}_hemisphere"))

    def parse(self, name: str, parser: Callable[..., Value], *arguments: object) -> Value:
        try:
            return parser(self.text(name), *arguments)
        except InputError as error:
            raise error.at(column=name) from None


class IdMatcher:
    """Finds an id as written, or else the only one that it can be after a change of case or a spreadsheet's 007 → 7."""

    def __init__(self, ids: Iterable[str], kind: str = "site"):
        self._kind = kind
        self._exact = {site_id: site_id for site_id in ids}
        self._loose: dict[str, str | None] = {}
        for site_id in self._exact:
            key = loosely(site_id)
            self._loose[key] = None if key in self._loose else site_id

    def find(self, text: str) -> str | None:
        return self._exact.get(text) or self._loose.get(loosely(text))

    def require(self, text: str) -> str:
        if found := self.find(text):
            return found
        if not text:
            raise InputError(f"The cell is empty. Enter the id of an {self._kind}.")
        close = difflib.get_close_matches(text[:100], list(self._exact)[:5000], 1, 0.75)
        hint = f" Did you mean {quoted(close[0])}?" if close else ""
        raise InputError(f"There is no {self._kind} {quoted(text)}.{hint} Correct the id, or add the site.")


def loosely(text: str) -> str:
    """A name without what retyping changes: letter case, spacing, the form of accents and leading zeros."""
    key = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    number = re.fullmatch(r"(\d+)(?:\.0)?", key)
    return number[1].lstrip("0") or "0" if number else key
