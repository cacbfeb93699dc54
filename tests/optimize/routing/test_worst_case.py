import math
from dataclasses import replace

import numpy as np
import pytest

from edgeplanner import solve
from edgeplanner.domain.evaluation import keeps_limits
from edgeplanner.domain.generator import generate_case
from edgeplanner.optimize.routing import worst_case
from edgeplanner.optimize.routing.worst_case import route_for_worst_case
from tests.optimize import tiny
from tests.optimize.segments import tiny as tiny_with_segments


def pinned(case, seed):
    random = np.random.default_rng(seed)
    rules = {"existing_level": 0, "forbid_hardening": False}
    items = [replace(item, pinned_level=int(random.integers(case.level_count + 1)), **rules) for item in case.items]
    count = len(case.links)
    return replace(case, links=tuple(items[:count]), segments=tuple(items[count:])).with_settings(budget=1e6)


@pytest.mark.parametrize(
    ("source", "flavour"), [(source, flavour) for source in (tiny, tiny_with_segments) for flavour in source.FLAVOURS]
)
def test_tiny_cases_equal_enumeration(source, flavour):
    for seed in range(8):
        case = pinned(source.tiny_case(seed, flavour), seed)
        found, best = route_for_worst_case(case.arrays, case.arrays.base_level), source.enumerated_optimum(case)
        assert found.bound == pytest.approx(best, rel=1e-6)
        if math.isfinite(best):
            assert keeps_limits(case.arrays, found.pricing)
            assert found.pricing.cost == pytest.approx(best)


@pytest.mark.parametrize("flavour", ["plain", "fractional-gamma", "no-load-effect", "tight-delay"])
def test_the_flow_alone_brackets_the_optimum(flavour, monkeypatch):
    monkeypatch.setattr(worst_case, "_FEW_LINKS", 0)
    for seed in range(12):
        case = pinned(tiny.tiny_case(seed, flavour), seed)
        found, best = route_for_worst_case(case.arrays, case.arrays.base_level), tiny.enumerated_optimum(case)
        assert (found.pricing is not None) == math.isfinite(best)
        if found.pricing:
            assert found.bound - 1e-9 <= best <= found.pricing.cost + 1e-9 <= best * 1.02 + 2e-9


@pytest.mark.parametrize(("uncertainty_budget", "load_impact"), [(0.6, 0.1), (4, 0.1), (4, 0), (100, 0.1)])
def test_ordinary_cases_are_as_good_as_the_robust_solver(uncertainty_budget, load_impact):
    case = pinned(generate_case(10, 5), 0).with_settings(uncertainty_budget=uncertainty_budget, load_impact=load_impact)
    result, found = solve(case), route_for_worst_case(case.arrays, case.arrays.base_level)
    assert keeps_limits(case.arrays, found.pricing)
    assert result.lower_bound - 1e-6 <= found.pricing.cost <= result.cost * 1.0005
    assert result.cost * 0.995 <= found.bound <= result.cost + 1e-6
