"""The one place that imports Pyomo.

Pyomo's modules import each other in circles, so two threads that first enter it by different modules can each get a
half-loaded one. Python lets only one thread at a time run this file, which keeps the others out until all is loaded.
"""

from pyomo.contrib.solver.common.factory import SolverFactory as ModernFactory
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.core import (
    Binary,
    Block,
    ConcreteModel,
    ConstraintList,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    Var,
    VarList,
    quicksum,
    value,
)
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.opt import SolverFactory as LegacyFactory
from pyomo.version import version

__all__ = [
    "Binary", "Block", "ConcreteModel", "ConstraintList", "Highs", "LegacyFactory", "LinearExpression", "ModernFactory",
    "MonomialTermExpression", "NonNegativeIntegers", "NonNegativeReals", "Objective", "Var", "VarList", "quicksum",
    "value", "version",
]  # fmt: skip
