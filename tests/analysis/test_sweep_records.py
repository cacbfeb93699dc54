import json
from dataclasses import replace

import pytest

from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.presets import PRESETS
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.analysis.sweep import sweep
from edgeplanner.analysis.sweep_records import read_sweep_record, sweep_record
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.generator import generate_case
from tests.domain.ring import RING

CASE = generate_case(3, 2).with_settings(delay_penalty=0.3)


@pytest.fixture(scope="module")
def finished():
    vary = {"budget": [0, 3], "demand_scale": [1, 50]}
    return sweep(CASE, vary, stress=StressOptions(scenarios=5), executor=Executor(workers=1))


def saved(finished):
    return json.loads(json.dumps(sweep_record(finished), allow_nan=False))


def test_a_sweep_comes_back_whole_on_the_case_that_it_was_made_for(finished):
    assert finished.unlimited_rows and {row.status for row in finished.rows} == {"optimal", "infeasible"}
    assert read_sweep_record(saved(finished), [CASE.with_settings(cost_scale=2), CASE]) == (finished, True)


def test_only_what_the_sweep_varies_may_have_changed(finished):
    assert read_sweep_record(saved(finished), [replace(CASE.with_settings(budget=7), name="Other")]).has_case
    for change in ({"uncertainty_budget": 1}, {"cost_2": 9}, {"max_links": 1}, {"aps": 2}):
        found = read_sweep_record(saved(finished), [CASE.with_settings(**change)])
        assert not found.has_case and found.sweep.rows == finished.rows


def test_an_edited_record_is_refused(finished):
    record = saved(finished)
    record["sweep"]["rows"][0]["cost"] = 1
    for damaged in (record, {}, [1], {"sweep": 3}):
        with pytest.raises(InputError, match="Run it again"):
            read_sweep_record(damaged, [CASE])


def test_a_budget_curve_over_segments_buys_them_and_keeps_them():
    budgets = PRESETS["budget"].fit(RING).axes[0].values
    swept = sweep(RING, {"budget": [budgets[0], budgets[-1]]}, settle=True, executor=Executor(workers=1))
    nothing, most = swept.rows
    assert nothing.links_hardened == 0 < len(most.plan.segments) <= most.links_hardened and most.cost < nothing.cost
    assert read_sweep_record(saved(swept), [RING]) == (swept, True)
