"""Any importable file as a table. A new format needs a reader, a line here and one in `formats.format_of`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from edgeplanner.files.table_reader import ColumnNames, Table, open_table
from edgeplanner.importing.columns import with_choices
from edgeplanner.importing.findings import OnProgress, reading
from edgeplanner.importing.formats import format_of
from edgeplanner.importing.options import Source
from edgeplanner.importing.readers.json_files import read_json_table
from edgeplanner.importing.readers.kml import read_kml_table
from edgeplanner.importing.readers.topology import read_topology


@contextmanager
def open_source(source: Source, names: ColumnNames, on_progress: OnProgress) -> Iterator[Table]:
    path, encoding = source.path, source.encoding
    on_fraction = reading(path, on_progress)
    match format_of(path, encoding):
        case "json":
            yield read_json_table(path, encoding)
        case "kml":
            yield read_kml_table(path, encoding)
        case "graphml" | "gml":
            yield read_topology(path, encoding).nodes
        case "table":
            expected = with_choices(names, source.columns)
            with open_table(
                path, expected, encoding=encoding, sheet=source.sheet, decimal=source.decimal, on_fraction=on_fraction
            ) as table:
                yield table
