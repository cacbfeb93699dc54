"""What form a file is in."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Literal

from edgeplanner.files.decoding import detect_encoding
from edgeplanner.files.limits import MAX_STREAMED_BYTES, check_file, is_archive, open_archive

Format = Literal["table", "json", "kml", "graphml", "gml"]

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".log", ".xlsx", ".xlsm", ".json", ".geojson", ".kml", ".kmz", ".graphml",
            ".gml", ".xml")  # fmt: skip
TOPOLOGY_FORMATS = ("graphml", "gml")


def format_of(path: Path, encoding: str | None = None) -> Format:
    """The content decides, since downloads often have the wrong suffix."""
    check_file(path, MAX_STREAMED_BYTES)
    if is_archive(path):
        with open_archive(path) as archive:
            return "kml" if any(name.lower().endswith(".kml") for name in archive.namelist()) else "table"
    with path.open(encoding=detect_encoding(path, encoding).name, errors="replace") as file:
        head = file.read(1 << 16).lstrip("\ufeff \t\r\n")
    suffix = path.suffix.lower()
    if head.startswith("<") and any(mark in head for mark in ("<?xml", "kml", "graphml")):
        return "graphml" if "<graphml" in head or suffix == ".graphml" else "kml"
    if re.match(r'\{\s*["}]|\[\s*[][{]', head):
        return "json"
    return "gml" if suffix == ".gml" else "json" if suffix.endswith("json") else "table"
