import pytest

from edgeplanner import InputError, Units
from edgeplanner.domain.units import parse_amount


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("250k", ".", 250_000), ("1.2M", ".", 1_200_000), ("1,2M", ",", 1_200_000), ("1,250", ".", 1250),
        ("1,250", ",", 1.25), ("1.250", ",", 1250), ("0.125", ",", 0.125), ("0,5", ".", 0.5),
        ("1 250 000,5", ",", 1_250_000.5),
        ("12,50,000", ".", 1_250_000), ("1'250.5", ".", 1250.5), ("-1e3", ".", -1000),
        (".5", ".", 0.5), ("1.1k", ".", 1100),
    ],
)  # fmt: skip
def test_amounts_are_read_as_people_type_them(text, decimal, value):
    assert parse_amount(text, decimal) == value


@pytest.mark.parametrize("text", ["", "k", "1,2,3", "1..2", "12 apples", "nan"])
def test_what_is_no_amount_is_refused(text):
    with pytest.raises(InputError, match="is not a number"):
        parse_amount(text)


@pytest.mark.parametrize(
    ("currency", "words"),
    [("", "-1,250"), ("€", "-€1,250"), ("R$", "-R$1,250"), ("kr", "-1,250 kr"), ("k$", "-1,250 k$")],
)
def test_money_carries_its_currency_and_a_cost_its_period(currency, words):
    units = Units(currency, period="year")
    assert (units.money(-1250), units.cost(-1250)) == (words, f"{words}/year")
