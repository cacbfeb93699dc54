import math

import numpy as np
import pytest

from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.segments.annealing import Annealing
from edgeplanner.optimize.segments.layout import Layout
from tests.optimize.segments.tiny import FLAVOURS, enumerated_optimum, tiny_case


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_plans_keep_every_limit_and_are_mostly_the_best(flavour):
    ratios = []
    for seed in range(12):
        case = tiny_case(seed, flavour)
        if (optimum := enumerated_optimum(case)) == math.inf or not case.arrays.max_served.any():
            continue
        problem = Problem.of(case.arrays, rescale=False)
        layout, data = Layout(problem), problem.data
        point = np.zeros(layout.column_count)
        point[layout.beta] = 5
        for ap in range(data.ap_count):
            links = np.flatnonzero(data.link_ap == ap)
            point[links[data.max_load[links].argmax()]] = data.max_served[ap]
        if plan := Annealing(layout).run(point, 2, 1e5):
            assert problem.cost(*plan) < math.inf
        ratios.append((problem.cost(*plan) + 1) / (optimum + 1) if plan else math.inf)
    assert np.quantile(ratios, 0.7, method="lower") < 1.001
