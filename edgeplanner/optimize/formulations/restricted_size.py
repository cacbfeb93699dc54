"""How large the model in `restricted` would be, without loading Pyomo to build it."""

import numpy as np

from edgeplanner.domain.arrays import CaseArrays
from edgeplanner.optimize.problem import Choices

MAX_SECANTS = 24


def model_size(data: CaseArrays, choices: Choices) -> int:
    """Roughly the number of rows that the model of these choices has."""
    most = np.where(data.deviation * data.load_impact > 0, MAX_SECANTS, 2)[:, None]
    spans = np.minimum(choices.high - choices.low + 1, most) * choices.open
    per_link = spans.sum(axis=1)
    return int(per_link[per_link > 1].sum())
