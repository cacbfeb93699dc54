from dataclasses import replace

import pytest

from edgeplanner import load_case
from edgeplanner.domain.light import faster_than_light, light_warning, link_warning
from edgeplanner.files.loading import sample_names


def test_no_sample_beats_light():
    assert [light_warning(load_case(name)) for name in sample_names()] == [None] * len(sample_names())


def test_an_impossible_delay_is_named_with_what_light_takes():
    case = load_case("americas")
    typed = {("AP-NY", "LA"): 2.0, ("AP-NY", "DC"): 1.0, ("AP-NY", "NY"): 0.0}
    case = replace(case, links=[replace(k, min_delay_ms=typed.get(k.key, k.min_delay_ms)) for k in case.links])
    assert faster_than_light(case) == pytest.approx({("AP-NY", "LA"): 19.3, ("AP-NY", "DC"): 1.7}, abs=0.1)
    assert light_warning(case).startswith("2 links are faster than light: New York to Los Angeles has 2 ms, where")
    assert link_warning(case, case.links[case.link_index["AP-NY", "NY"]]) is None
