"""For mypy to read beside an installed wheel: it fails if a user's editor would see the public names as `Any`."""

from typing import assert_type

import edgeplanner as ep

case = ep.load_case("paper")
assert_type(case.parameters.budget, float)
result = ep.solve(case)
assert_type(result.lower_bound, float | None)
if result.plan is not None:
    assert_type(result.plan.rows[0].workload, int)
    assert_type(ep.evaluate(case, result.plan).cost, float)
assert_type(ep.export_model(case, "model.lp"), tuple[int, int])
