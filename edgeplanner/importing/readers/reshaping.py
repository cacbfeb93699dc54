"""Tables of delays in unusual shapes, put into the usual ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from edgeplanner.domain.errors import InputError
from edgeplanner.files.limits import MAX_COLUMNS, check_cells
from edgeplanner.files.raw_rows import Row
from edgeplanner.files.table_reader import Table, name_columns


def with_header_as_data(table: Table) -> Table:
    width = len(table.header)
    first = table.header_row or 0, [*table.header_cells, *[""] * width][:width]
    return replace(
        table, header=name_columns([""] * width), header_cells=(), header_row=None, rows=chain([first], table.rows)
    )


def with_side(table: Table, labels: Sequence[str]) -> Table:
    """A square matrix with its rows named as its columns are."""

    def rows() -> Iterator[Row]:
        count = 0
        for count, (number, cells) in enumerate(table.rows, 1):
            if count <= len(labels):
                yield number, [labels[count - 1], *cells]
        if count != len(labels):
            problem = f"It is a matrix of {count:,} rows and {len(labels):,} columns, with no names down its side."
            raise InputError(f"{problem} Add the sites' ids as its first column.", table.file)

    written = ["", *labels]
    return replace(
        table, header=name_columns(written), header_cells=written, decimals=[None, *table.decimals], rows=rows()
    )


def pivoted(table: Table, metric: int, value: int, units: Sequence[int], serials: Sequence[int], prefix: str) -> Table:
    """A table of metrics and values, with a column for each metric. Rows that agree in all but `serials` become one."""
    others = [at for at in range(len(table.header)) if at not in (metric, value, *units, *serials)]
    headings: dict[str, None] = {}
    joined: list[tuple[int, tuple[str, ...], dict[str, str]]] = []
    latest: dict[tuple[str, ...], dict[str, str]] = {}
    for number, cells in table.rows:
        key, heading = tuple(cells[at] for at in others), prefix + cells[metric]
        heading += "".join(f" ({cells[at]})" for at in units if cells[at])
        if key not in latest or heading in latest[key]:
            latest[key] = {}
            joined.append((number, key, latest[key]))
        latest[key][heading], headings[heading] = cells[value], None
        if len(headings) > MAX_COLUMNS:
            problem = f"Its column {table.header[metric]} has more than {MAX_COLUMNS:,} metrics."
            raise InputError(f"{problem} Export fewer, or give the two ends columns of their own.", table.file)
    check_cells(table.file, len(joined), len(headings))
    header = [*(table.header[at] for at in others), *headings]
    rows = ((number, [*key, *(values.get(heading, "") for heading in headings)]) for number, key, values in joined)
    decimals = [*(table.decimals[at] for at in others), *[table.decimals[value]] * len(headings)]
    return replace(table, header=name_columns(header), header_cells=header, decimals=decimals, rows=rows)
