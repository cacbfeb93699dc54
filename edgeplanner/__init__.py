"""Plan which edge network links to harden, and how to route the workload, with a proven gap.

The names in `__all__` are the public API. Everything in the subpackages may change between releases.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that `edgeplanner --help` does not wait for NumPy or the solver.
_HOMES = {
    "Case": "domain.case",
    "Evaluation": "domain.evaluation",
    "InputError": "domain.errors",
    "Link": "domain.case",
    "Parameters": "domain.case",
    "Plan": "domain.plan",
    "PlanRow": "domain.plan",
    "Result": "domain.result",
    "Site": "domain.case",
    "evaluate": "domain.evaluation",
    "solve": "optimize",
    "WarmStart": "optimize",
    "export_model": "model_files",
    "Progress": "domain.result",
    "Repair": "domain.result",
    "generate_case": "domain.generator",
    "load_case": "files.loading",
    "sample_names": "files.loading",
    "write_case_folder": "files.case_folder",
    "read_plan": "files.plan_csv",
    "write_plan": "files.plan_csv",
    "compare": "analysis.comparison",
    "stress_test": "analysis.comparison",
    "StressOptions": "analysis.stress",
    "Comparison": "analysis.comparison_results",
    "explain": "analysis.explanation",
    "rank_outages": "analysis.outages",
    "sweep": "analysis.sweep",
    "Sweep": "analysis.sweep_results",
    "SweepRow": "analysis.sweep_results",
    "Executor": "analysis.executors",
}
__all__ = sorted(_HOMES)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
