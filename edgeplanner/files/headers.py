"""Where the tables are among raw rows: which row is a header, and where one table ends and the next begins."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import NamedTuple

from edgeplanner.files.cells import is_lost, is_missing
from edgeplanner.files.limits import MAX_COLUMNS
from edgeplanner.files.raw_rows import Row

IsHeading = Callable[[str], bool]  # whether a cell is one of the headings that the reader expects

HEADER_SEARCH_ROWS = 50
_CLOSELY_READ_ROWS = 1000  # later in a table, only a blank row or the header's first cell can begin another
_SIDE_BY_SIDE_ROWS = 20_000
_MOST_GUTTERS = 20
_TITLE_ROWS = 3
_NUMERIC = re.compile(r"[+<-]?\d*[.,]?\d+(?:[eE][+-]?\d+)?(?: ?(?:[mµμun]?s|%))?")
_FRACTIONAL = re.compile(r"[+-]?\d*[.,]\d+(?:[eE][+-]?\d+)?(?: ?[mµμun]?s)?")
_RULE = re.compile(r"[-=+:| ]*[-=]{4}[-=+:| ]*|(?:\|?:?-{3}:?\|)+")


class Header(NamedTuple):
    score: tuple[int, int, int]  # known headings, rows that are as wide as it, width
    row: int
    cells: list[str]

    @property
    def is_data(self) -> bool:
        """Fractions tell, since a matrix may well have whole numbers as its headings."""
        return not self.score[0] and any(map(_FRACTIONAL.fullmatch, self.cells))


def column_key(heading: str) -> str:
    """A heading without its letter case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", heading).casefold()))


def heading_keys(heading: str) -> tuple[str, str]:
    """With and without what it has in brackets."""
    return column_key(heading), column_key(re.sub(r"\(.*\)|\[.*\]", "", heading[:500]))


def is_numeric(cell: str) -> bool:
    return len(cell) < 40 and _NUMERIC.fullmatch(cell) is not None


def filled_width(cells: Sequence[str]) -> int:
    return next((at + 1 for at in reversed(range(len(cells))) if cells[at]), 0)


def _indent(cells: Sequence[str]) -> int:
    return next((at for at, cell in enumerate(cells) if cell), len(cells))


def _hits(cells: Sequence[str], is_heading: IsHeading) -> int:
    return len({cell for cell in cells[:MAX_COLUMNS] if 0 < len(cell) < 100 and is_heading(cell)})


def find_header(rows: Sequence[Row], is_heading: IsHeading) -> Header:
    """The row with the most known headings, or else the first that is about as full as the rows of data."""
    if not rows:
        return Header((0, 0, 0), 0, [])
    widths = Counter(filled_width(cells) for _, cells in rows)
    width, agreeing = max(widths.items(), key=lambda item: (item[1], item[0] > 1))
    margin = min(_indent(cells) for _, cells in rows)

    def rank(row: Row) -> tuple[int, bool]:
        cells = row[1][margin:MAX_COLUMNS] or [""]
        filled = sum(map(bool, cells)) + (not cells[0] and filled_width(row[1]) == width)  # a matrix has a bare corner
        full = filled > max(width - margin - 2, 1) / 2 and (width - margin == 1 or filled > 1)
        if any(len(cell) < 40 and _FRACTIONAL.fullmatch(cell) for cell in cells):
            return 0, full
        # One known word proves little in a row with numbers, or in one much shorter than the rest.
        hits = _hits(cells, is_heading)
        return hits if hits > 1 or (full and not any(map(is_numeric, cells))) else 0, full

    ranked = [(rank(row), row) for row in rows[:HEADER_SEARCH_ROWS]]
    # Of two rows with known headings, the fuller is the header, and the other groups its columns.
    (hits, _), best = max(ranked, key=lambda item: (item[0], item[0][0] > 1 and sum(map(bool, item[1][1]))))
    if hits == 1 and len(best[1]) > 2:  # nor below a row that is a header as good, but for its words
        earlier = (row for (_, full), row in ranked if full and filled_width(row[1]) == filled_width(best[1]))
        first = next(earlier, best)
        hits, best = (hits, best) if first is best or sum(map(bool, first[1])) < len(best[1]) - 1 else (0, first)
    return Header((hits, agreeing * (width > 1), width), *best)


def stacked_blocks(rows: Iterator[Row], is_heading: IsHeading) -> Iterator[Iterator[Row]]:
    """The rows of each table, with its title. Like `groupby`, it moves on whether or not a block has been read."""
    ahead: deque[Row] = deque(islice(rows, 1))

    def block() -> Iterator[Row]:
        first: list[str] = []  # the header, as far as is known
        corner, full_rows, last = None, 0, 0
        while row := (ahead.popleft() if ahead else next(rows, None)):
            number, cells = row
            gap, last = number != last + 1, number
            is_far_down = full_rows > _CLOSELY_READ_ROWS
            if not gap and cells[0] != corner and (is_far_down or (full_rows > 1 and cells[-1][:1].isdigit())):
                full_rows += 1
                yield row
                continue
            if _RULE.fullmatch("|".join(cells)[:200]) or (cells == first and not any(map(is_numeric, cells))):
                continue  # a line under the header, or the header again where files were joined
            if full_rows > 1:
                ahead.extend(islice(rows, max(_TITLE_ROWS + 1 - len(ahead), 0)))
                if _begins_table([row, *ahead], gap, first, is_heading):
                    ahead.appendleft(row)
                    return
            if sum(map(bool, cells)) > 1 or (not cells[0] and not first):
                if not first or (full_rows == 1 and _hits(cells, is_heading) > max(_hits(first, is_heading), 1)):
                    first, corner, full_rows = list(cells), cells[0] or None, 0
                full_rows += 1
            yield row

    while ahead:
        current = block()
        yield current
        deque(current, maxlen=0)


def _begins_table(rows: Sequence[Row], gap: bool, first: Sequence[str], is_heading: IsHeading) -> bool:
    """Whether the first of these rows is a header, or a title above one. `first` heads the table before it."""
    for at, ((_, cells), (_, below)) in enumerate(islice(pairwise(rows), _TITLE_ROWS + 1)):
        if _is_header(cells, below, gap or at > 0, at > 0, first, is_heading):
            return True
        if sum(map(bool, cells)) > 1:
            break
    return False


def _is_header(
    cells: list[str], below: list[str], apart: bool, titled: bool, first: Sequence[str], is_heading: IsHeading
) -> bool:
    filled = list(filter(None, cells))
    numbers = sum(map(is_numeric, filled))
    if numbers and (not apart or any(map(_FRACTIONAL.fullmatch, filled))):
        return False
    if not numbers and _hits(filled, is_heading) > max(1, len(filled) / 2):
        return True
    if len(set(filled)) < len(filled) or any(is_lost(cell) or is_missing(cell) for cell in filled if cell != "NA"):
        return False
    has_values = any(map(is_numeric, below[_indent(below) + 1 :]))
    if has_values and _indent(cells) == _indent(below) + 1 and numbers in (0, len(filled)):
        return apart or _indent(first) == _indent(cells)  # the bare corner of a matrix
    if len(filled) < 2 or not has_values:
        return False
    after_matrix = _hits(first, is_heading) < 2 and not any(map(_FRACTIONAL.fullmatch, first))
    if numbers:
        return after_matrix and numbers == len(filled) - 1 and cells[0] == first[0] and is_heading(cells[0])
    covers = all(at < len(cells) and cells[at] for at, cell in enumerate(below) if is_numeric(cell))
    if not apart:
        return covers and after_matrix and (cells[0] == first[0] or cells[1:] == list(first[1:]))
    return covers and (titled or after_matrix or filled_width(cells) != filled_width(first))


def side_by_side(rows: Iterator[Row], is_heading: IsHeading) -> list[Iterator[Row]]:
    """The rows of each of the tables that empty columns keep apart. Most often there is one."""
    sample = list(islice(rows, 2 * HEADER_SEARCH_ROWS))
    used = sorted({at for _, cells in sample for at, cell in enumerate(cells) if cell})
    starts = [0, *(right for left, right in pairwise(used) if right > left + 1)]
    if not 1 < len(starts) <= _MOST_GUTTERS:
        return [chain(sample, rows)]
    cuts = [0]
    for start, end in pairwise([*starts[1:], used[-1] + 1]):
        if _are_apart(_strip(sample, cuts[-1], start), _strip(sample, start, end), is_heading):
            cuts.append(start)
    if len(cuts) > 1:
        sample += islice(rows, _SIDE_BY_SIDE_ROWS)
    if len(cuts) == 1 or len(sample) > _SIDE_BY_SIDE_ROWS:
        return [chain(sample, rows)]
    return [iter(_strip(sample, start, end)) for start, end in zip(cuts, [*cuts[1:], None], strict=True)]


def _strip(rows: Sequence[Row], start: int, end: int | None) -> list[Row]:
    return [(number, part[: filled_width(part)]) for number, cells in rows if any(part := cells[start:end])]


def _are_apart(left: list[Row], right: list[Row], is_heading: IsHeading) -> bool:
    """An empty column may only be a spacer. Two tables repeat a heading, or one is about the rows of the other."""
    headers = [find_header(rows, is_heading) for rows in (left, right)]
    if min(header.score[2] for header in headers) < 2:
        return False
    keys = [{column_key(cell) for cell in header.cells if cell and is_heading(cell)} for header in headers]
    if keys[0] & keys[1]:
        return True
    for rows, header, others in ((left, headers[0], right), (right, headers[1], left)):
        names = {cell for _, cells in others for cell in cells if cell and not is_numeric(cell)}
        body = [cells for number, cells in rows if number > header.row]
        referring = sum(sum(cell in names for cell in cells) > 1 for cells in body)
        is_matrix = sum(cell in names for cell in header.cells[1:]) >= header.score[2] / 2
        if referring > len(body) / 2 or is_matrix:
            return True
    return False
