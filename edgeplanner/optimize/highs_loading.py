"""Hand a Pyomo model to HiGHS. Every private part of Pyomo that edgeplanner relies on is used here."""

from __future__ import annotations

import threading
from typing import Any

import highspy

from edgeplanner.domain.errors import InputError
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.pyomo_names import Highs, version

_ROWS_BETWEEN_CLOCK_CHECKS = 2000
_PRIVATE_NAMES = ("_model", "_objective", "_pyomo_var_to_solver_var_map", "_solver_model", "_vars")
# Pyomo walks expressions with objects that the whole process shares.
_ONE_MODEL_AT_A_TIME = threading.Lock()


def load_into_highs(model: Any, clock: Clock) -> tuple[highspy.Highs, list[Any]]:
    """A silent HiGHS that holds the model, and the model's variables in the order of its columns."""
    interface = _TimedHighs()
    interface.clock = clock
    if missing := [name for name in _PRIVATE_NAMES if not hasattr(interface, name)]:
        raise InputError(
            f"Pyomo {version} has no {missing[0]}, which edgeplanner needs. Run: pip install pyomo==6.11.0"
        )
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    while not _ONE_MODEL_AT_A_TIME.acquire(timeout=0.05):
        clock.check()
    try:
        # Pyomo's own `set_instance` does this with the process's output redirected. That swallows what other threads
        # print, and deadlocks when two threads do it.
        interface._model, interface._solver_model = model, highs
        interface.add_block(model)
        if interface._objective is None:
            interface.set_objective(None)
    finally:
        _ONE_MODEL_AT_A_TIME.release()
    columns = interface._pyomo_var_to_solver_var_map
    return highs, [interface._vars[key][0] for key in sorted(columns, key=columns.get)]


class _TimedHighs(Highs):
    """Handing a large model over takes many seconds, so watch the clock meanwhile."""

    clock: Clock

    def add_constraints(self, cons: list[Any]) -> None:
        for first in range(0, len(cons), _ROWS_BETWEEN_CLOCK_CHECKS):
            self.clock.check()
            super().add_constraints(cons[first : first + _ROWS_BETWEEN_CLOCK_CHECKS])
