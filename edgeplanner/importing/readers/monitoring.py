"""The documents of RIPE Atlas, Prometheus and mtr, each as a table with a row for each measurement."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from statistics import fmean
from typing import Any

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import counted
from edgeplanner.files.cells import time_scale
from edgeplanner.files.limits import MAX_COLUMNS
from edgeplanner.files.table_reader import Table, table_of_records
from edgeplanner.importing.findings import some_of
from edgeplanner.importing.headings import meaning_of
from edgeplanner.importing.readers.ping_reports import last_hop
from edgeplanner.importing.readers.time_columns import likely_unit

# Labels that tell one statistic of a circuit from another, and not one circuit from another.
_STATISTIC_LABELS = ("__name__", "type", "stat", "statistic", "phase", "quantile", "le")


def monitoring_table(document: Any, path: Path) -> Table | None:
    """None if the document is from none of these tools."""
    items = document if isinstance(document, list) else [document]
    objects = [item for item in items if isinstance(item, dict)]
    if not objects:
        return None
    first = objects[0]
    try:
        if "prb_id" in first and first.keys() & {"fw", "msm_id", "dst_addr", "dst_name"}:
            return _atlas(objects, path)
        if first.get("status") == "error" and "errorType" in first:
            raise InputError(f"The query failed: {str(first.get('error'))[:200]}. Export it again.", str(path))
        if _series_in(first) is not None:
            return _prometheus([series for item in objects for series in _series_in(item) or ()], path)
        if "HUB" in first or (isinstance(first.get("report"), dict) and "hubs" in first["report"]):
            table = table_of_records(path, list(map(_mtr, objects)))
            table.is_round_trip = True
            return table
    except InputError:
        raise
    except (TypeError, ValueError, LookupError, AttributeError):
        problem = "It looks like RIPE Atlas, Prometheus or mtr output, but a part is missing or has the wrong form."
        raise InputError(f"{problem} Export it again.", str(path)) from None
    return None


def _scalars(item: Mapping[str, Any]) -> dict[str, str]:
    return {key: value.strip() for key, value in item.items() if isinstance(value, str)}


def _atlas(results: Sequence[dict[str, Any]], path: Path) -> Table:
    others = Counter(str(result["type"]) for result in results if result.get("type", "ping") != "ping")
    pings = {number: result for number, result in enumerate(results, 1) if result.get("type", "ping") == "ping"}
    if not pings:
        raise InputError(f"These are RIPE Atlas {some_of(others)} results. Download a ping measurement.", str(path))
    table = table_of_records(path, list(map(_atlas_ping, pings.values())), numbers=list(pings))
    if others:
        table.cautions.append(f"{counted(others.total(), 'result')} in {path.name} went unused: {some_of(others)}.")
    table.is_round_trip = True
    return table


def _atlas_ping(result: dict[str, Any]) -> dict[str, str]:
    record = _scalars(result)
    if "avg" not in record:
        replies = [reply for reply in result.get("result") or () if "rtt" in reply and "dup" not in reply]
        times = [float(reply["rtt"]) for reply in replies] or [-1]
        record |= {"min": repr(min(times)), "avg": repr(fmean(times)), "max": repr(max(times))}
    return record


def _series_in(item: dict[str, Any]) -> list[dict[str, Any]] | None:
    inner = item.get("data", item)
    if isinstance(inner, dict) and "resultType" in inner:
        return list(inner["result"])
    return [item] if isinstance(item.get("metric"), dict) and item.keys() & {"values", "value"} else None


def _prometheus(all_series: Sequence[dict[str, Any]], path: Path) -> Table:
    """The series that share their other labels become the columns of one row for each moment."""
    circuits: dict[tuple[tuple[str, str], ...], dict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
    values: dict[str, list[str]] = defaultdict(list)
    for series in all_series:
        labels = _scalars(series["metric"])
        kinds = [f"{key}={labels[key]}" if key in ("quantile", "le") else labels[key] for key in _STATISTIC_LABELS
                 if key in labels]  # fmt: skip
        heading = " ".join(kinds if "__name__" in labels else ["value", *kinds])
        moments = circuits[tuple(sorted(item for item in labels.items() if item[0] not in _STATISTIC_LABELS))]
        for seconds, value in _points(series):
            moments[seconds][heading] = value
        values[heading] += (value for _, value in _points(series)[:100])
    names = list(dict.fromkeys(name for labels in circuits for name, _ in labels))
    if not any(circuits.values()):
        raise InputError("The query gave no values. Check its labels and its range of time.", str(path))
    if len(names) + len(values) > MAX_COLUMNS:
        raise InputError(f"It has more than {MAX_COLUMNS:,} metrics and labels. Narrow the query.", str(path))

    def rows() -> Iterator[list[str]]:
        for labels, moments in circuits.items():
            named = dict(labels)
            cells = [named.get(name, "") for name in names]
            yield from ([*cells, at, *(found.get(name, "") for name in values)] for at, found in moments.items())

    header = [*names, "timestamp", *values]
    table = Table(str(path), header, enumerate(rows(), 1), None, [None] * len(header), header_cells=header)
    unstated = [name for name in values if not time_scale(name) and meaning_of(name).field in ("delay", "min", "max")]
    table.likely_unit = likely_unit(chain.from_iterable(values[name] for name in unstated))
    return table


def _points(series: dict[str, Any]) -> list[tuple[str, str]]:
    points = series["values"] if "values" in series else [series["value"]]
    if "timestamps" in series:  # an export from VictoriaMetrics
        points = zip(series["timestamps"], points, strict=True)
    return [(str(seconds), "" if value is None else str(value)) for seconds, value in points]


def _mtr(run: dict[str, Any]) -> dict[str, str]:
    about, hops = (run["report"]["mtr"], run["report"]["hubs"]) if "report" in run else (run, run["HUB"])
    about = {key.lower(): value for key, value in _scalars(about).items()}
    hop = _scalars(hops if isinstance(hops, dict) else hops[-1] if hops else {})
    host = hop.pop("host", "") or hop.pop("HOST", "???")
    return last_hop(about.get("src", ""), about.get("dst", ""), host, "", hop)
