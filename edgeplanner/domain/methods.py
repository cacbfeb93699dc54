"""The planning methods by name, in words for a user."""

from __future__ import annotations

from dataclasses import dataclass

DEFAULT_METHOD = "fast"
DEFAULT_GAP = 0.002
DEFAULT_SDDU_SCENARIOS = 20
DISTRIBUTIONS = ("uniform", "normal", "exponential")


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    help: str
    robust: bool = False  # solves the robust model itself, so its bound is a bound on the worst-case cost


_TABLE = (
    Method("fast", "Robust plan (e-RDDU, accelerated)", "The robust model, solved by decomposition.", robust=True),
    Method("e-rddu", "Robust plan (e-RDDU, as published)", "The paper's enhanced MILP. Slow.", robust=True),
    Method("rddu", "Robust plan (RDDU, as published)", "The paper's first MILP. Slower.", robust=True),
    Method("nh", "No hardening, spikes ignored", "Routes as if delays never rose, and hardens nothing."),
    Method("ro-nh", "No hardening, load ignored", "Routes against spikes but not load, and hardens nothing."),
    Method("rand", "Random hardening", "Spends the budget at random, and routes as if delays never rose."),
    Method("sddu", "Stochastic (SDDU)", "Minimises the mean cost over sampled scenarios, with a workload for each."),
)  # fmt: skip

METHODS = {method.name: method for method in _TABLE}
# `quadratic` is e-RDDU with x² left as it is, for solvers that take convex quadratic rows.
FORMULATIONS = (*METHODS, "quadratic")
