"""Hand a Pyomo model to a solver other than HiGHS, or write it as a file for one."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from edgeplanner.domain.errors import InputError
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.pyomo_names import LegacyFactory, ModernFactory, Objective, Var, value

# Pyomo's older interfaces have no common names for the gap and the time limit.
_LEGACY_OPTIONS = {"cbc": ("ratioGap", "seconds"), "glpk": ("mipgap", "tmlim"), "cplex": ("mipgap", "timelimit")}
# The rest of the time is for HiGHS to confirm the answer.
_LEGACY_SHARE_OF_TIME = 0.75
# Pyomo's stack of temporary files, and its redirection of logs and output, are shared by the whole process.
_ONE_SOLVE_AT_A_TIME = threading.Lock()
_REGISTERING = threading.Lock()
_thread = threading.local()
_found: dict[str, Callable[[], Any]] = {}


class Claim(NamedTuple):
    """What a solver said. The solution, if there is one, is in the model's variables."""

    objective: float | None = None
    # None where the solver's word is not enough: it said "infeasible", or its bound was read from a log.
    bound: float | None = None


def find_solver(name: str) -> Any:
    """Pyomo's interface to the named solver, or an error that says which solvers there are."""
    if name not in _found:
        register_plugins()
        with _ONE_SOLVE_AT_A_TIME, _quietly():
            _found[name] = _look_for(name)
    return _found[name]()


def _look_for(name: str) -> Callable[[], Any]:
    for candidate in (f"{name}_direct", name):
        if candidate in ModernFactory and ModernFactory(candidate).available():
            return partial(ModernFactory, candidate)
    if name in LegacyFactory and LegacyFactory(name).available(exception_flag=False):
        return partial(LegacyFactory, name)
    raise InputError(
        f"Pyomo cannot find the solver {name!r}. Install it, with its program on the PATH or its Python package in "
        f"this environment, or use highs. Pyomo's names include cbc, cplex, glpk, gurobi and scip."
    )


def solve_elsewhere(model: Any, name: str, gap: float, clock: Clock) -> Claim:
    interface = find_solver(name)
    while not _ONE_SOLVE_AT_A_TIME.acquire(timeout=0.05):
        clock.check()
    try:
        seconds = clock.remaining if math.isfinite(clock.remaining) else None
        with _quietly():
            if hasattr(interface, "config") and "rel_gap" in interface.config:
                return _solve_modern(interface, name, model, gap, seconds)
            return _solve_legacy(interface, name, model, gap, seconds)
    finally:
        _ONE_SOLVE_AT_A_TIME.release()


def model_file(model: Any, suffix: str) -> bytes:
    """A model that minimises, as an LP or MPS file."""
    register_plugins()
    # GLPK cannot read an MPS file's OBJSENSE section. Without one, every solver minimises.
    options = {"symbolic_solver_labels": True} | ({"skip_objective_sense": True} if suffix == ".mps" else {})
    with TemporaryDirectory() as folder, _quietly():
        path = Path(folder, f"model{suffix}")
        model.write(str(path), io_options=options)
        # SCIP does not read the spaces that Pyomo puts in a square.
        return path.read_bytes().replace(b" ^ 2", b"^2")


def register_plugins() -> None:
    with _REGISTERING:
        _register_once()


@cache
def _register_once() -> None:
    """The solvers and file writers alone: all of `pyomo.environ` fails to import once PySide6 is loaded."""
    for package in ("core", "opt", "repn", "solvers", "contrib.solver"):
        import_module(f"pyomo.{package}.plugins").load()
    for name in list(logging.root.manager.loggerDict):
        if name.startswith("pyomo"):
            logging.getLogger(name).addFilter(lambda _: not _is_quiet())
    # SCIP is told to be silent, so Pyomo need not redirect the process's output, and other threads' with it.
    scip: Any = import_module("pyomo.contrib.solver.solvers.scip.scip_direct")
    if capture := getattr(scip, "capture_output", None):
        scip.capture_output = lambda *args, **kwargs: nullcontext() if _is_quiet() else capture(*args, **kwargs)


@contextmanager
def _quietly() -> Iterator[None]:
    """Pyomo logs its warnings to standard output. Drop those of this thread alone: the caller may use Pyomo too."""
    _thread.quiet = True
    try:
        yield
    finally:
        _thread.quiet = False


def _is_quiet() -> bool:
    return getattr(_thread, "quiet", False)


def _solve_modern(interface: Any, name: str, model: Any, gap: float, seconds: float | None) -> Claim:
    results = interface.solve(
        model,
        rel_gap=gap,
        time_limit=seconds,
        solver_options={"display/verblevel": 0} if name.startswith("scip") else {},
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    objective, bound = results.incumbent_objective, results.objective_bound
    if objective is None:
        return Claim()
    results.solution_loader.load_vars()
    credible = (
        results.termination_condition.name in ("convergenceCriteriaSatisfied", "maxTimeLimit")
        and bound is not None
        and bound <= objective + 1e-6 * max(1, abs(objective))
    )
    return Claim(objective, min(bound, objective) if credible else None)


def _solve_legacy(interface: Any, name: str, model: Any, gap: float, seconds: float | None) -> Claim:
    """Takes only the solution. Pyomo reads the rest from the log, where CBC says "infeasible" if its time ends early
    on, and where the objective may stand in the bound's place."""
    options: dict[str, Any] = {}
    if name in _LEGACY_OPTIONS:
        gap_option, time_option = _LEGACY_OPTIONS[name]
        options[gap_option] = gap
        if seconds is not None:
            options[time_option] = max(1, int(seconds * _LEGACY_SHARE_OF_TIME))
    if name == "cbc":
        options["timeMode"] = "elapsed"
    results = interface.solve(model, options=options, load_solutions=False)
    # After "intermediateNonInteger", the values are those of a relaxation.
    unsolved = ("infeasible", "infeasibleOrUnbounded", "intermediateNonInteger")
    if (
        str(results.solver.termination_condition) in unsolved
        or not results.solution
        or not results.solution[0].variable
    ):
        return Claim()
    for variable in model.component_data_objects(Var):
        if not variable.fixed:
            variable.set_value(0, skip_validation=True)
    results.solver.status = "ok"
    model.solutions.load_from(results)
    return Claim(float(value(next(model.component_data_objects(Objective, active=True)))))
