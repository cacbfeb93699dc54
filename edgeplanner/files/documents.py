"""JSON and XML input, within the limit on nesting. XML entities are never expanded."""

from __future__ import annotations

import io
import json
import re
from contextlib import suppress
from itertools import accumulate, chain
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError
from xml.parsers import expat

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from edgeplanner.domain.errors import InputError
from edgeplanner.files.limits import MAX_NESTING, nesting_error

# The closing quote is optional, so that a file that is cut short is still scanned only once.
_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_JSON_GAP = re.compile(r"[\s\x1e\ufeff]+")


def parse_json(text: str, path: Path) -> Any:
    """Numbers stay text, exactly as written, like the cells of any other table. JSON Lines become a list."""
    if not text.strip():
        raise InputError("It is empty. Export it again.", str(path))
    check_brackets(_JSON_STRING.sub("", text), path)
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str, strict=False)
    values: list[Any] = []
    try:
        at = _skip_gap(text, 0)
        while at < len(text) or not values:
            value, end = decoder.raw_decode(text, at)
            values.append(value)
            at = _skip_gap(text, end)
    except json.JSONDecodeError as error:
        problem = f"It is not valid JSON at line {error.lineno}, character {error.colno}: {error.msg}."
        raise InputError(f"{problem} Correct that, or export it again.", str(path)) from None
    if len(values) == 1:
        return values[0]
    are_pages = all(isinstance(value, list) and all(isinstance(item, dict) for item in value) for value in values)
    return list(chain.from_iterable(values)) if are_pages else values


def _skip_gap(text: str, at: int) -> int:
    gap = _JSON_GAP.match(text, at)
    return gap.end() if gap else at


def check_brackets(text_without_strings: str, path: Path) -> None:
    brackets = re.sub(r"[^][{}]+", "", text_without_strings)
    if any(depth > MAX_NESTING for depth in accumulate(1 if bracket in "[{" else -1 for bracket in brackets)):
        raise nesting_error(path)


def check_xml(stream: IO[bytes], path: Path) -> None:
    """Hold a document to the limits, without keeping it, before another library parses it."""
    depth = 0

    def enter(*_: object) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_NESTING:
            raise nesting_error(path)

    def leave(_: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse(*_: object) -> None:
        raise _entity_error(path)

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = enter, leave, refuse
    with suppress(expat.ExpatError):  # the other library will say so, if it needs this part
        parser.ParseFile(stream)


def _entity_error(path: Path) -> InputError:
    problem = "It declares XML entities, which are never expanded. Remove its DOCTYPE, or export it again."
    return InputError(problem, str(path))


def parse_xml(text: str, path: Path) -> Element:
    """The root element. Tags lose their namespaces, which differ between versions of one format."""
    depth = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > MAX_NESTING:
                raise nesting_error(path)
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise _entity_error(path) from None
    except ParseError as error:
        raise InputError(f"It is not valid XML: {error}. Correct that, or export it again.", str(path)) from None
    return element
