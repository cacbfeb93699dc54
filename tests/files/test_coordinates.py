import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.files.coordinates import parse_pair, parse_position

NEW_YORK = pytest.approx((40.7125, -74.005))


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("40.7125", "-74.005"), ("40,7125", "−74,005"), ("40.7125 N", "74.005 W"), ("N40.7125°", "w 74.005°"),
        ("40°42'45\"N", "74°0'18\"W"), ("40° 42′ 45″ North", "74º 00’ 18'' West"), ("40 42 45", "-74 0 18"),
        ("40:42:45N", "74:00:18W"), ("40°42.75'", "-74°0,3'"), ("74.005 W", "40.7125 N"), ("４０．７１２５", "-74.005"),
    ],
)  # fmt: skip
def test_positions_in_two_cells(lat, lon):
    assert parse_position(lat, lon) == NEW_YORK


@pytest.mark.parametrize(
    "text",
    [
        "40.7125, -74.005", "40.7125,-74.005", "(40.7125 -74.005)", "40,7125; -74,005", "40,7125, -74,005",
        "40,7125,-74,005", "40°42'45\"N 74°0'18\"W", "N 40.7125 W 74.005", "74.005 W, 40.7125 N",
        "POINT (-74.005 40.7125)", "4.07125e+01, -7.4005E+01",
    ],
)  # fmt: skip
def test_positions_in_one_cell(text):
    assert parse_pair(text) == NEW_YORK


def test_a_minus_before_zero_degrees_counts():
    assert parse_position("51°30'", "-0°7'30\"") == (51.5, -0.125)


@pytest.mark.parametrize("lat", ["", "nan", "north", "40°61'", "40.5°30'", "-40 N", "N 40 S", "4_0"])
def test_a_bad_coordinate_names_its_column(lat):
    with pytest.raises(InputError) as refusal:
        parse_position(lat, "10")
    assert refusal.value.column == "lat"


@pytest.mark.parametrize("text", ["40,7", "40,7,5", "40.7", "40 N, 50 S", "New York"])
def test_an_ambiguous_pair_is_refused(text):
    with pytest.raises(InputError):
        parse_pair(text)
