import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import (
    defuse,
    format_cell,
    format_number,
    format_result,
    format_rounded,
    parse_flag,
    parse_number,
    parse_quantity,
    parse_whole,
    restore,
)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" 12.5 ", 12.5), ("12,5", 12.5), ("0,125", 0.125), ("1.234", 1.234), ("1,234.5", 1234.5), ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5), ("1’234.5", 1234.5), ("1,234,567", 1234567), ("12,34,567", 1234567), ("−3", -3),
        ("1,5E-3", 0.0015), ("+.5", 0.5), ("１２．５", 12.5),
    ],
)  # fmt: skip
def test_numbers_as_people_type_them(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_000", "1,2,3", "12 5", "about 3", "1.2.3", "10²", "½"])
def test_what_is_not_a_number_is_refused(text):
    with pytest.raises(InputError, match="Enter a number"):
        parse_number(text)


def test_three_digits_after_one_mark_need_the_decimal_mark():
    assert [parse_number("1,234", mark) for mark in ".,"] == [1234, 1.234]
    assert [parse_number("1.234", mark) for mark in ".,"] == [1.234, 1234]
    for text, mark in (("1,234", None), ("1.234", "?")):
        with pytest.raises(InputError, match=r"could mean 1234 or 1\.234"):
            parse_number(text, mark)


def test_units_are_taken_only_where_they_belong():
    assert parse_quantity("7 %", "max_unmet_share") == 0.07
    assert parse_quantity("12,5 ms", "max_delay_ms") == 12.5
    assert parse_quantity("$1,200.50", "budget") == 1200.5
    for text, name in (("7%", "demand"), ("3 ms", "budget"), ("101%", "impact"), ("-1", "demand")):
        with pytest.raises(InputError):
            parse_quantity(text, name)


def test_whole_numbers_and_flags():
    assert parse_whole("3.0") == 3
    assert [parse_flag(text) for text in ("TRUE", "No", "1", "0.0", "x")] == [True, False, True, False, True]
    for parse, text in ((parse_whole, "2.5"), (parse_whole, "-1"), (parse_flag, "maybe")):
        with pytest.raises(InputError):
            parse(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_written_number_reads_back_exactly(value):
    assert parse_number(format_number(value)) == value


@given(st.text("'=+-@ \t\ra1.", max_size=6))
def test_defused_text_is_no_formula_and_survives_trimming(text):
    cell = defuse(text)
    assert restore(cell.strip()) == text
    assert not cell.startswith(("=", "@", "\t", "\r"))
    if cell.startswith(("+", "-")) and cell.strip("-"):
        assert parse_number(cell) == float(text)


def test_only_what_a_spreadsheet_evaluates_is_defused():
    assert [defuse(text) for text in ("-", "--", "-7", "A-1", "-A", "--1")] == ["-", "--", "-7", "A-1", "'-A", "'--1"]


def test_cells_of_each_type():
    values = ("=1+1", "007", "'t Zand", -1.5, np.int64(3), np.float64(2), True, None, float("nan"))
    assert list(map(format_cell, values)) == [
        "'=1+1",
        "007",
        "'t Zand",
        "-1.5",
        "3",
        "2",
        "true",
        "",
        "",
    ]


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.1 + 0.2, "0.3"), (1.1 * 3, "3.3"), (0.3 - 0.1 - 0.2, "0"), (-37.8151712345678, "-37.8151712345678"), (7, "7")],
)
def test_a_result_loses_its_noise_and_a_typed_value_nothing(value, text):
    assert (format_result(value), float(format_cell(value))) == (text, value)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (5981.206 / 3, "1993.735333"),
        (1e-5 / 3, "3.333333333e-06"),
        (12_345_678_901.23, "12345678901.23"),
        ("=1", "'=1"),
    ],
)
def test_a_file_of_results_has_ten_digits_and_every_cent(value, text):
    assert format_rounded(value) == text
