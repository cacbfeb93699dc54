"""Hand a Pyomo model to a solver other than HiGHS."""

from __future__ import annotations

import logging
import math
from functools import cache
from importlib import import_module
from typing import Any

from pyomo.contrib.solver.common.factory import SolverFactory as ModernFactory
from pyomo.core import Objective, Var, value
from pyomo.opt import SolverFactory as LegacyFactory

from edgeplanner.domain.errors import InputError
from edgeplanner.optimize.clock import Clock

# The objective, or None without a solution, and the bound.
Outcome = tuple[float | None, float]


@cache
def register_plugins() -> None:
    """The solvers and file writers alone: all of `pyomo.environ` fails to import once PySide6 is loaded."""
    for package in ("core", "opt", "repn", "solvers", "contrib.solver"):
        import_module(f"pyomo.{package}.plugins").load()


def find_solver(name: str) -> Any:
    """Pyomo's interface to the named solver, or an error that says which solvers there are."""
    register_plugins()
    # Pyomo logs a warning with a traceback for each solver that it cannot start.
    logging.disable(logging.WARNING)
    try:
        for candidate in (f"{name}_direct", name):
            if candidate in ModernFactory and (interface := ModernFactory(candidate)).available():
                return interface
        if name in LegacyFactory and (interface := LegacyFactory(name)).available(exception_flag=False):
            return interface
    finally:
        logging.disable(logging.NOTSET)
    raise InputError(
        f"Pyomo cannot find the solver {name!r}. Install it, with its program on the PATH or its Python package in "
        f"this environment, or use highs. Pyomo's names include cbc, cplex, glpk, gurobi and scip."
    )


def solve_elsewhere(model: Any, name: str, gap: float, clock: Clock) -> Outcome:
    interface = find_solver(name)
    seconds = clock.remaining if math.isfinite(clock.remaining) else None
    if hasattr(interface, "config") and "rel_gap" in interface.config:
        return _solve_modern(interface, model, gap, seconds)
    return _solve_legacy(interface, name, model, gap, seconds)


def _solve_modern(interface: Any, model: Any, gap: float, seconds: float | None) -> Outcome:
    results = interface.solve(
        model, rel_gap=gap, time_limit=seconds, load_solutions=False, raise_exception_on_nonoptimal_result=False
    )
    if results.termination_condition.name in ("provenInfeasible", "infeasibleOrUnbounded"):
        return (None, math.inf)
    if results.incumbent_objective is not None:
        results.solution_loader.load_vars()
    return (results.incumbent_objective, _finite_or_unknown(results.objective_bound))


# Pyomo's older interfaces have no common names for the gap and the time limit.
_LEGACY_OPTIONS = {"cbc": ("ratioGap", "seconds"), "glpk": ("mipgap", "tmlim"), "cplex": ("mipgap", "timelimit")}


def _solve_legacy(interface: Any, name: str, model: Any, gap: float, seconds: float | None) -> Outcome:
    options: dict[str, Any] = {}
    if name in _LEGACY_OPTIONS:
        gap_option, time_option = _LEGACY_OPTIONS[name]
        options = {gap_option: gap} | ({} if seconds is None else {time_option: max(1, int(seconds))})
    if name == "cbc":
        options["timeMode"] = "elapsed"
    results = interface.solve(model, options=options, load_solutions=False)
    if str(results.solver.termination_condition) in ("infeasible", "infeasibleOrUnbounded"):
        return (None, math.inf)
    bound = _finite_or_unknown(results.problem.lower_bound)
    if not results.solution or not results.solution[0].variable:
        return (None, bound)
    for variable in model.component_data_objects(Var):
        variable.set_value(0, skip_validation=True)
    results.solver.status = "ok"
    model.solutions.load_from(results)
    objective = float(value(next(model.component_data_objects(Objective, active=True))))
    # These interfaces may report the objective as the bound when the solver only stopped at the gap.
    return (objective, min(bound, objective * (1 - gap)))


def _finite_or_unknown(bound: float | None) -> float:
    return float(bound) if bound is not None and math.isfinite(bound) else -math.inf
