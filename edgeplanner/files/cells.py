"""One cell's text as a value, however people type it, and a value as text that a spreadsheet will not run."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from numbers import Integral, Real
from typing import Literal

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.quantities import QUANTITIES

# The mark that settles 1,234 and 1.234. None takes a point as decimal; "?" accepts neither.
DecimalMark = Literal[".", ",", "?"] | None

# Typographic signs and spaces, and the full-width forms of East Asian keyboards.
PLAIN_CHARACTERS = str.maketrans("−–’\xa0\u2009\u202f\u3000", "--'    ") | {
    code + 0xFEE0: code for code in range(33, 127)
}

_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,' ])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,](\d*))?")
_ONE_MARK = re.compile(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?")
_ADDRESS = re.compile(r"\d+(?:\.\d+){3}")
_PERCENT_HEADING = re.compile(r"%|[(\[]\s*(?:percent|per cent|pct)\s*[)\]]", re.IGNORECASE)
_MS_IN = {
    **dict.fromkeys(("ms", "msec", "msecs", "millis", "millisecond", "milliseconds"), 1.0),
    **dict.fromkeys(("us", "μs", "usec", "usecs", "μsec", "micros", "microsec", "microsecond", "microseconds"), 1e-3),
    **dict.fromkeys(("ns", "nsec", "nsecs", "nanos", "nanosecond", "nanoseconds"), 1e-6),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1000.0),
}
_TIME_CELL = re.compile(r"[<≈~]? ?(.*[\d.]) ?([^\W\d_]+)")
_GLUED_UNIT = re.compile(r"(?:delay|latency|rtt|jitter|min|max|avg|mean)(ms|us|μs|ns|[mun]?secs?|micros|nanos)")
_CURRENCY = "$€£¥₹ "
_MISSING = {"", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none", "undefined", "\\n"}
_LOST = {"*", "x", "timeout", "timed out", "time out", "t/o", "request timed out", "request timed out.", "lost",
         "unreachable", "down", "fail", "failed", "no reply", "no response", "inf", "+inf", "∞"}  # fmt: skip
UNCALCULATED = "=(no stored value)"  # stands in a workbook's cell whose formula was saved without its result
_YES = {"true", "yes", "y", "1", "x", "on", "wahr", "ja", "vrai", "oui", "verdadero", "sí", "si"}
_NO = {"false", "no", "n", "0", "off", "falsch", "nein", "faux", "non", "falso"}
_FORMULA_STARTS = "=+-@＝＋－＠"


def parse_number(text: str, decimal: DecimalMark = None, *, whole: bool = False) -> float:
    """A finite number from `1.5`, `1,5`, `1 234,5`, `1,234.5` or `1e3`. `1,234` needs the decimal mark."""
    cell = text if text.isascii() else text.translate(PLAIN_CHARACTERS)
    cell = cell.strip().removeprefix("'")
    if match := _TWO_READINGS.fullmatch(cell):
        if decimal == "?" or (decimal is None and match[1] == ","):
            large, small = cell.replace(match[1], ""), cell.replace(",", ".")
            fraction = cell.rstrip("0").rstrip(".,") if cell.endswith("0") else f"{cell}0"
            fix = "a whole number with no separator" if whole else f"{large}, or {fraction} for the fraction"
            raise InputError(f"{cell} could mean {large} or {small}. Write {fix}.")
        cell = cell.replace(match[1], "." if match[1] == (decimal or ".") else "")
    elif _ONE_MARK.fullmatch(cell):
        cell = cell.replace(",", ".")
    elif match := _GROUPED.fullmatch(cell):
        cell = f"{match[1].replace(match[2], '')}.{match[3] or 0}"
    if not _PLAIN.fullmatch(cell) or not math.isfinite(value := float(cell)):
        problem = f"{quoted(text)} is not a number." if cell else "The cell is empty."
        raise InputError(f"{problem} Enter {'a whole number such as 2' if whole else 'a number such as 12.5'}.")
    return value


@lru_cache(maxsize=1024)
def heading_scale(heading: str, name: str) -> float:
    """What turns a bare number under `delay (s)` or `share (%)` into the unit of `QUANTITIES[name]`."""
    if _is_share(name):
        return 0.01 if _PERCENT_HEADING.search(heading) else 1.0
    return (time_scale(heading) if QUANTITIES[name].unit == "ms" else None) or 1.0


def time_scale(heading: str) -> float | None:
    """The ms in one of the unit that a heading names, as `delay (s)`, `rtt_us_max` and `LatencyNs` do."""
    if " US" in heading and not heading.isupper():  # the country
        heading = heading.replace(" US", "")
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|['’]s\b|/s\b", " ", heading[:200]).casefold())
    units = [glued[1] if (glued := _GLUED_UNIT.fullmatch(word)) else word for word in words]
    if words[:1] in (["us"], ["s"], ["ns"]) and len(words) > 1:  # us-east
        del units[0]
    return next((_MS_IN[unit] for unit in reversed(units) if unit in _MS_IN), None)


def parse_time(text: str, decimal: DecimalMark = None, scale: float = 1.0) -> float:
    """Milliseconds from `12`, `880 µs` or `1.02 s`. `scale` applies to a number that has no unit of its own."""
    written = _TIME_CELL.fullmatch(text.strip().translate(PLAIN_CHARACTERS))
    if written and written[2].casefold() in _MS_IN:
        text, scale = written[1], _MS_IN[written[2].casefold()]
    value = parse_number(text, decimal)
    return value if scale == 1 else float(f"{value * scale:.15g}")


def _is_share(name: str) -> bool:
    return QUANTITIES[name].maximum == 1 or name == "load_impact"


def parse_quantity(text: str, name: str, decimal: DecimalMark = None, scale: float = 1.0) -> float:
    """A value in the range of `QUANTITIES[name]`. A share may be `5%`, a delay `880 µs`, and money `$3`.

    `scale` applies to a number that has no unit of its own.
    """
    quantity, cell = QUANTITIES[name], text.strip()
    if cell.endswith("%") and _is_share(name):
        value = float(f"{parse_number(cell[:-1], decimal) / 100:.15g}")
    elif quantity.unit == "ms":
        value = parse_time(cell, decimal, scale)
    else:
        value = parse_number(cell.strip(_CURRENCY) or cell, decimal)
        value = value if scale == 1 else float(f"{value * scale:.15g}")
    try:
        return quantity.check(value)
    except InputError as error:
        raise InputError(error.problem) from None  # the caller knows the column by the user's own name for it


def parse_whole(text: str, decimal: DecimalMark = None) -> int:
    value = parse_number(text, decimal, whole=True)
    if value < 0 or not value.is_integer():
        raise InputError(f"{quoted(text)} does not fit here. Enter a whole number, 0 or more.")
    return int(value)


def parse_flag(text: str) -> bool:
    word = text.strip().casefold().removesuffix(".0")
    if word not in _YES and word not in _NO:
        raise InputError(f"{quoted(text)} is neither yes nor no. Enter true or false.")
    return word in _YES


def is_missing(text: str) -> bool:
    """Whether a cell that should hold a number says that there is none. Never ask this of an id: NA is Namibia."""
    return text.strip().casefold() in _MISSING


def is_lost(text: str) -> bool:
    """Whether a cell that should hold a time says that no answer came."""
    return text.strip().casefold() in _LOST


def decimal_mark_shown(text: str, grouping: bool = True) -> str | None:
    """The decimal mark that this cell proves to be in use. Without `grouping`, 1,234 proves a comma."""
    if text[-1:] == "s" and (written := _TIME_CELL.fullmatch(text)):
        text = written[1]
    if grouping and _TWO_READINGS.fullmatch(text):
        return None
    if match := _ONE_MARK.fullmatch(text):
        return match[1]
    match = None if _ADDRESS.fullmatch(text) else _GROUPED.fullmatch(text)
    return {".": ",", ",": "."}.get(match[2]) if match else None


def format_number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    number = float(value)
    return str(int(number)) if number.is_integer() and abs(number) < 1e15 else repr(number)


def format_cell(value: object) -> str:
    """A value as a CSV or clipboard cell. Text is defused; None and NaN are empty."""
    if isinstance(value, str):
        return defuse(value)
    if value is None or isinstance(value, bool):
        return {None: "", True: "true", False: "false"}[value]
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return "" if math.isnan(value) else defuse(format_number(float(value)))
    return defuse(str(value))


def format_result(value: object) -> str:
    """The same for a computed value, without the noise of its arithmetic: 0.3, and not 0.30000000000000004."""
    if isinstance(value, Real) and not isinstance(value, Integral) and abs(number := float(value)) < 1e12:
        tidy = float(f"{number:.12g}")
        # Digits that only happen to be many, as in a typed coordinate, are no noise. Noise follows a run of 0s or 9s.
        value = 0 if abs(number) < 1e-12 else tidy if tidy == float(f"{number:.9g}") else float(f"{number:.15g}")
    return format_cell(value)


def format_rounded(value: object) -> str:
    """For a file of results: ten digits, or as many as four decimals take, so that a third does not fill its column."""
    if isinstance(value, Real) and not isinstance(value, Integral):
        number = float(value)
        value = round(number, 4) if abs(number) >= 1e6 else float(f"{number:.10g}")
    return format_result(value)


def defuse(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run, and beside outer spaces, which readers trim."""
    return "'" * _starts_badly(text) + text + "'" * _ends_badly(text)


def restore(cell: str) -> str:
    """The text that `defuse` was given."""
    if cell.startswith("'") and _starts_badly(cell):
        cell = cell[1:]
    return cell[:-1] if cell.endswith("'") and _ends_badly(cell) else cell


def quoted(text: str) -> str:
    """A user's text for a message, cut if it is long."""
    return repr(text if len(text) <= 60 else f"{text[:60]}…")


def _starts_badly(text: str) -> bool:
    bare = text.lstrip("'")
    if bare[:1].isspace():
        return True
    # A number is no formula, and nor is a row of dashes. A spreadsheet does evaluate -A, as minus a name.
    return bool(bare.strip("-")) and bare[0] in _FORMULA_STARTS and not _PLAIN.fullmatch(bare)


def _ends_badly(text: str) -> bool:
    return text.rstrip("'")[-1:].isspace()
