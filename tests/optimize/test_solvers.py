"""What we take on other libraries' word, and what they may do to the caller's process."""

import logging
import math
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from edgeplanner import InputError, generate_case, solve
from edgeplanner.optimize import highs_loading, other_solvers

CASE = generate_case(2, 2).with_settings(demand_scale=0.2, delay_penalty=1)
FOUND = {"cbc": shutil.which("cbc"), "glpk": shutil.which("glpsol"), "scip": find_spec("pyscipopt")}
SOLVERS = [name for name, found in FOUND.items() if found]
needs_cbc = pytest.mark.skipif("cbc" not in SOLVERS, reason="CBC is not installed")

THREADS = """
import os, sys, time
from concurrent.futures import ThreadPoolExecutor
import edgeplanner as ep

def cost(request):
    case = ep.generate_case(2, 2).with_settings(demand_scale=0.1, delay_penalty=1)
    return round(ep.solve(case, request[0], solver=request[1], time_limit=request[2], gap=0).cost, 5)

requests = [("fast", "highs", None), ("e-rddu", "highs", None), ("rddu", "highs", 60)] * 2
requests += [("e-rddu", name, None) for name in sys.argv[1:] * 2]
sys.setswitchinterval(1e-3)
lines = 0
with ThreadPoolExecutor(len(requests)) as pool:
    futures = [pool.submit(cost, request) for request in requests]
    while not all(future.done() for future in futures):
        print("mine", flush=True)
        os.write(2, b"mine\\n")
        lines += 1
        time.sleep(0.01)
assert [future.result() for future in futures] == list(map(cost, requests))
print(lines)
"""


def test_threads_solve_at_once_from_a_cold_start_and_the_output_is_only_the_callers():
    command = [sys.executable, "-c", THREADS, *SOLVERS]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stderr.replace("mine\n", "")
    *printed, count = run.stdout.splitlines()
    assert printed == run.stderr.splitlines() == ["mine"] * int(count)


@pytest.mark.parametrize("solver", SOLVERS)
def test_another_solver_gives_the_same_answers(solver):
    result = solve(CASE, "e-rddu", solver=solver, gap=0)
    assert (result.status, result.cost) == ("optimal", pytest.approx(solve(CASE, gap=0).cost))
    assert solve(CASE.with_settings(max_delay_ms=0.01), "e-rddu", solver=solver).status == "infeasible"


@pytest.fixture
def falsify(monkeypatch):
    """Has CBC's answer changed on its way back, as a time limit does now and then."""

    def falsify(change):
        kind = type(other_solvers.find_solver("cbc"))
        honest = kind.solve
        monkeypatch.setattr(kind, "solve", lambda *args, **kwargs: change(honest, *args, **kwargs))

    return falsify


@needs_cbc
def test_a_false_infeasible_is_not_believed(falsify):
    def deny(honest, *args, **kwargs):
        results = honest(*args, **kwargs)
        results.solver.termination_condition = "infeasible"
        return results

    falsify(deny)
    assert solve(CASE, "e-rddu", solver="cbc", gap=0).cost == pytest.approx(solve(CASE, gap=0).cost)


@needs_cbc
def test_a_poor_plan_called_optimal_is_not_believed(falsify):
    def stop_early(honest, interface, model, **kwargs):
        from pyomo.core import Constraint, Objective

        objective = next(model.component_data_objects(Objective))
        model.poor = Constraint(expr=objective.expr >= 1.5 * honest(interface, model, **kwargs).problem.upper_bound)
        results = honest(interface, model, **kwargs)
        model.poor.deactivate()
        return results

    falsify(stop_early)
    result, optimum = solve(CASE, "e-rddu", solver="cbc", gap=0), solve(CASE, gap=0).cost
    assert math.isclose(result.lower_bound, optimum, rel_tol=1e-6)


def test_looking_for_a_solver_leaves_the_callers_logging_alone(caplog):
    logging.disable(logging.DEBUG)
    try:
        with pytest.raises(InputError, match="cannot find the solver"):
            solve(CASE, "e-rddu", solver="no_such_solver")
        assert logging.root.manager.disable == logging.DEBUG
    finally:
        logging.disable(logging.NOTSET)
    logging.getLogger("pyomo.core").warning("the caller's own")
    assert caplog.messages == ["the caller's own"]


def test_a_pyomo_without_the_private_parts_that_we_use_names_one_that_has_them(monkeypatch):
    class Later(highs_loading._TimedHighs):
        def __init__(self):
            super().__init__()
            del self._vars

    monkeypatch.setattr(highs_loading, "_TimedHighs", Later)
    with pytest.raises(InputError, match=r"has no _vars.*pip install pyomo=="):
        solve(CASE, "e-rddu")
