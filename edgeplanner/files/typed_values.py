"""Readers that check the type of each value in a parsed document, and name the path to a wrong one."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, fields
from typing import Any

from edgeplanner.domain.errors import InputError

Record = dict[str, Any]
Reader = Callable[[Any], Any]


@contextmanager
def place(name: str) -> Iterator[None]:
    """Add a step to the path of any error, which is kept as its column: `base.links.17.costs`."""
    try:
        yield
    except InputError as error:
        raise _within(name, error) from None


def _within(name: str, error: InputError) -> InputError:
    return InputError(error.problem, column=f"{name}.{error.column}" if error.column else name)


def _typed(words: str, *types: type) -> Reader:
    def read(value: Any) -> Any:
        if type(value) not in types or (type(value) is float and not math.isfinite(value)):
            raise InputError(f"It should be {words}.")
        return value

    return read


text, flag, whole = _typed("text", str), _typed("true or false", bool), _typed("a whole number", int)
number, a_list, an_object = _typed("a number", int, float), _typed("a list", list), _typed("an object", dict)


def optional(read: Reader) -> Reader:
    return lambda value: None if value is None else read(value)


def one_of(choices: tuple[str, ...]) -> Reader:
    def read(value: Any) -> str:
        if value not in choices:
            raise InputError(f"It should be one of {', '.join(choices)}.")
        return value

    return read


def list_of(read: Reader) -> Reader:
    def read_all(values: Any) -> tuple:
        found = []
        for index, value in enumerate(a_list(values)):
            try:
                found.append(read(value))
            except InputError as error:
                raise _within(str(index), error) from None
        return tuple(found)

    return read_all


def row_of(*readers: Reader) -> Reader:
    def read(values: Any) -> tuple:
        if len(a_list(values)) != len(readers):
            raise InputError(f"It should be a list of {len(readers)} values.")
        return tuple(read(value) for read, value in zip(readers, values, strict=True))

    return read


def require(record: Any, *names: str) -> None:
    for name in names:
        if name not in record:
            raise InputError("It is missing.", column=name)


def known_values(record: Any, readers: Mapping[str, Reader], *required: str) -> Record:
    """The known keys of an object. Others are passed over, so that a later release may add some."""
    require(an_object(record), *required)
    found = {}
    for name, value in record.items():
        if name in readers:
            try:
                found[name] = readers[name](value)
            except InputError as error:
                raise _within(name, error) from None
    return found


def builder(kind: type, readers: Mapping[str, Reader]) -> Reader:
    required = [item.name for item in fields(kind) if item.default is MISSING]
    return lambda record: kind(**known_values(record, readers, *required))


pair = row_of(text, text)
