import math
from dataclasses import replace

import numpy as np
import pytest

from edgeplanner import solve
from edgeplanner.domain.evaluation import Pricing, keeps_limits
from edgeplanner.domain.generator import generate_case
from edgeplanner.optimize.routing.worst_case import route_for_worst_case
from tests.optimize.tiny import FLAVOURS, enumerated_optimum, tiny_case


def pinned(case, seed):
    levels = np.random.default_rng(seed).integers(0, case.level_count + 1, len(case.links)).tolist()
    links = (
        replace(link, pinned_level=level, existing_level=0, forbid_hardening=False)
        for link, level in zip(case.links, levels, strict=True)
    )
    return replace(case, links=tuple(links)).with_settings(budget=1e6)


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_tiny_cases_against_enumeration(flavour):
    for seed in range(12):
        case = pinned(tiny_case(seed, flavour), seed)
        found, best = route_for_worst_case(case.arrays, case.arrays.base_level), enumerated_optimum(case)
        assert isinstance(found, Pricing) == math.isfinite(best)
        if isinstance(found, Pricing):
            assert keeps_limits(case.arrays, found)
            assert best - 1e-9 <= found.cost <= best * 1.02 + 1e-9


@pytest.mark.parametrize(("uncertainty_budget", "load_impact"), [(0.6, 0.1), (4, 0.1), (4, 0), (100, 0.1)])
def test_ordinary_cases_are_as_good_as_the_robust_solver(uncertainty_budget, load_impact):
    case = pinned(generate_case(10, 5), 0).with_settings(uncertainty_budget=uncertainty_budget, load_impact=load_impact)
    result, found = solve(case), route_for_worst_case(case.arrays, case.arrays.base_level)
    assert keeps_limits(case.arrays, found)
    assert result.lower_bound - 1e-6 <= found.cost <= result.cost * 1.0005
