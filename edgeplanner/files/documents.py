"""JSON and XML input, within the limit on nesting. XML entities are never expanded."""

from __future__ import annotations

import io
import json
import re
from itertools import accumulate
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from edgeplanner.domain.errors import InputError
from edgeplanner.files.limits import MAX_NESTING, nesting_error

# The closing quote is optional, so that a file that is cut short is still scanned only once.
_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


def parse_json(text: str, path: Path) -> Any:
    """Numbers stay text, exactly as written, like the cells of any other table."""
    check_brackets(_JSON_STRING.sub("", text), path)
    try:
        return json.loads(text, parse_int=str, parse_float=str, parse_constant=str, strict=False)
    except json.JSONDecodeError as error:
        problem = f"It is not valid JSON at line {error.lineno}, character {error.colno}: {error.msg}."
        raise InputError(f"{problem} Correct that, or export it again.", str(path)) from None


def check_brackets(text_without_strings: str, path: Path) -> None:
    brackets = re.sub(r"[^][{}]+", "", text_without_strings)
    if any(depth > MAX_NESTING for depth in accumulate(1 if bracket in "[{" else -1 for bracket in brackets)):
        raise nesting_error(path)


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
        problem = "It declares XML entities, which are never expanded. Remove its DOCTYPE, or export it again."
        raise InputError(problem, str(path)) from None
    except ParseError as error:
        raise InputError(f"It is not valid XML: {error}. Correct that, or export it again.", str(path)) from None
    return element
