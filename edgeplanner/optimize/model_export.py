"""Build a method's model, to be written for another solver. Money is in the user's own units.

Prices and the budget are divided by the purchase life, so the objective is the cost of one period.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_SDDU_SCENARIOS, FORMULATIONS
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.decomposition.spike_cost import beta_range
from edgeplanner.optimize.formulations.published import PublishedModel
from edgeplanner.optimize.formulations.restricted import RestrictedModel
from edgeplanner.optimize.formulations.split_levels import SplitLevelModel
from edgeplanner.optimize.limits import MAX_MODEL_ROWS, check_model_size
from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.schemes import baselines
from edgeplanner.optimize.schemes.sddu_milp import whole_model


def build_model(case: Case, formulation: str) -> Any:
    if formulation not in FORMULATIONS:
        raise InputError(f"There is no formulation {formulation!r}. Choose from {', '.join(FORMULATIONS)}.")
    check_model_size(case)
    if formulation == "sddu":
        _check_secants(case, DEFAULT_SDDU_SCENARIOS)
        return whole_model(case.arrays, DEFAULT_SDDU_SCENARIOS)
    if formulation in ("nh", "ro-nh", "rand"):
        case, formulation = baselines.planning_case(case, formulation), "fast"
    problem = Problem.of(case.arrays, rescale=False)
    if formulation != "fast":
        return PublishedModel(problem, formulation, Clock()).model
    _check_secants(case, 1)
    if case.segments:
        return SplitLevelModel(problem, Clock()).model
    restricted = RestrictedModel(problem, problem.choices, beta_range(problem.data), Clock(), all_secants=True)
    if restricted.contradictory:
        restricted.make_infeasible()
    return restricted.model


def _check_secants(case: Case, copies: int) -> None:
    data = case.arrays
    levels = data.allowed[: data.link_count].sum(axis=1)
    rows = copies * int(np.sum(data.max_load * levels * (data.link_deviation * data.load_impact > 0)))
    if rows > MAX_MODEL_ROWS:
        raise InputError(
            f"This formulation has a row for each workload of each level, about {rows:,} here, over the limit of "
            f"{MAX_MODEL_ROWS:,}. Export e-rddu or quadratic, which stay small."
        )
