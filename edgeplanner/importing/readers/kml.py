"""The placemarks of a KML or KMZ file as a table."""

from __future__ import annotations

import re
from pathlib import Path
from xml.etree.ElementTree import Element

from edgeplanner.domain.errors import InputError
from edgeplanner.files.decoding import decode, read_text
from edgeplanner.files.documents import parse_xml
from edgeplanner.files.table_reader import Table, table_of_records
from edgeplanner.files.unpacking import is_archive, open_archive
from edgeplanner.importing.readers.shapes import Outline, position_cells


def read_kml_table(path: Path, encoding: str | None) -> Table:
    """A placemark's own name is the column `placemark`, so that a name in its ExtendedData comes first."""
    if is_archive(path):
        with open_archive(path) as archive:
            members = [name for name in archive.namelist() if name.lower().endswith(".kml") and "__MACOSX" not in name]
            documents = [decode(archive.read(name), path, encoding) for name in members]
    else:
        documents = [read_text(path, encoding)]
    records = [record for text, _ in documents for record in _placemarks(parse_xml(text, path), "")]
    if not records:
        problem = "It has no placemarks. If it only links to them, open it in a map program and save the places as KML."
        raise InputError(problem, str(path))
    table = table_of_records(path, records)
    table.notes += (note for _, notes in documents for note in notes)
    return table


def _placemarks(element: Element, folder: str) -> list[dict[str, str]]:
    if element.tag == "Placemark":
        return [_record(element, folder)]
    if element.tag == "Folder":
        folder = element.findtext("name", "").strip()
    return [record for child in element for record in _placemarks(child, folder)]


def _record(placemark: Element, folder: str) -> dict[str, str]:
    record = {"placemark": placemark.findtext("name", "").strip()}
    record |= {"folder": folder} if folder else {}
    record |= {data.get("name", ""): data.findtext("value", "").strip() for data in placemark.iter("Data")}
    record |= {data.get("name", ""): (data.text or "").strip() for data in placemark.iter("SimpleData")}
    # The geometry outranks a latitude in the data.
    record = {f"data.{key}" if key.lower() in ("lat", "lon") else key: text for key, text in record.items()}
    shapes = placemark.findall(".//Point/coordinates") or placemark.findall(".//coordinates")
    try:
        return record | position_cells([_outline(shape.text or "") for shape in shapes])
    except (ValueError, ArithmeticError):
        return record | {"lat": "broken coordinates", "lon": "broken coordinates"}


def _outline(text: str) -> Outline:
    corners = [corner.split(",") for corner in re.sub(" ?, ?", ",", " ".join(text.split())).split()]
    if any(len(corner) > 3 for corner in corners):
        raise ValueError("Decimal commas cannot be told from the commas between lon, lat and alt.")
    return [(float(lon), float(lat)) for lon, lat, *_ in corners]
