from itertools import pairwise

import pytest

from edgeplanner.maps.palette import level_colours, surface_colours


def luminance(colour):
    red, green, blue = ((channel / 255) ** 2.2 for channel in bytes.fromhex(colour[1:]))
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize("count", [0, 1, 3, 5, 20])
def test_levels_differ_darken_in_order_and_stand_out_from_the_land(theme, count):
    colours = level_colours(count, theme)
    assert len(set(colours)) == count + 1
    assert all(luminance(lower) > luminance(higher) for lower, higher in pairwise(colours[1:]))
    for colour in colours:
        darker, lighter = sorted(map(luminance, (colour, surface_colours(theme)["land"])))
        assert (lighter + 0.05) / (darker + 0.05) > 1.9
