"""What form a file is in."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Literal

from edgeplanner.files.decoding import read_head
from edgeplanner.files.unpacking import is_archive, open_archive, plain_name

Format = Literal["table", "json", "xml", "kml", "graphml", "gml", "sndlib", "report"]

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".log", ".dat", ".xlsx", ".xlsm", ".json", ".jsonl", ".ndjson", ".geojson",
            ".kml", ".kmz", ".graphml", ".gml", ".xml", ".gz")  # fmt: skip
TOPOLOGY_FORMATS = ("graphml", "gml", "sndlib")

_HEAD_BYTES = 1 << 16
_JSON_START = re.compile(r'\x1e?\s*(?:\{\s*["}]|\[\s*[][{])')
_GML_START = re.compile(r"graph\s*\[")
_SNDLIB_START = re.compile(r"\?SNDlib native format|NODES\s*\($")
_REPORT_LINE = re.compile(
    r"^PING6?[ (].* (?:data|bytes)|^Pinging \S+ .*bytes|\d bytes from .*time[=<]|[=<]\d+ ?ms TTL=|min/avg/max\S* = \d"
    r"|xmt/rcv/%loss|^HOST: .*Loss%|^Mtr_Version,|\S : \[\d+\], |^\S+ is alive \(|^\S+ +:(?: (?:\d+\.?\d*|-))+$"
)


def format_of(path: Path, encoding: str | None = None) -> Format:
    """The content decides, since downloads often have the wrong suffix."""
    if is_archive(path):
        with open_archive(path) as archive:
            return "kml" if any(name.lower().endswith(".kml") for name in archive.namelist()) else "table"
    head, suffix = read_head(path, _HEAD_BYTES, encoding).lstrip(), plain_name(path).suffix.lower()
    if re.match(r"<[?!\w]", head) and (suffix in (".xml", ".kml", ".graphml") or re.search(r"</|/>|<\?xml", head)):
        return (
            "graphml" if "<graphml" in head else "kml" if re.search(r"<(?:\w+:)?(?:kml|Placemark)\b", head) else "xml"
        )
    if _JSON_START.match(head):
        return "json"
    lines = [line.strip()[:300].replace("\xa0", " ") for line in head.splitlines()[:200]]
    if any(map(_SNDLIB_START.match, lines)):
        return "sndlib"
    if suffix == ".gml" or any(map(_GML_START.match, lines[:20])):
        return "gml"
    if any(map(_REPORT_LINE.search, lines)):
        return "report"
    return "json" if suffix.endswith(("json", "jsonl")) else "table"
