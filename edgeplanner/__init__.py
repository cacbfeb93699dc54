"""Plan which edge network links to harden, and how to route the workload, with a proven gap.

The names in `__all__` are the public API. Everything in the subpackages may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

# Each name is loaded on first use, so that `edgeplanner --help` does not wait for NumPy or the solver.
_HOMES = {
    "Assumptions": "analysis.assumption_results",
    "vary_assumptions": "analysis.assumptions",
    "compare": "analysis.comparison",
    "stress_test": "analysis.comparison",
    "Comparison": "analysis.comparison_results",
    "Executor": "analysis.executors",
    "explain": "analysis.explanation",
    "assess_failure": "analysis.outage_failure",
    "protect": "analysis.outage_protection",
    "rank_outages": "analysis.outages",
    "PurchaseList": "analysis.purchase_list",
    "value_purchases": "analysis.purchases",
    "StressOptions": "analysis.stress",
    "sweep": "analysis.sweep",
    "Sweep": "analysis.sweep_results",
    "SweepRow": "analysis.sweep_results",
    "tied_changes": "analysis.ties",
    "Case": "domain.case",
    "Link": "domain.case",
    "Parameters": "domain.case",
    "Segment": "domain.case",
    "Site": "domain.case",
    "InputError": "domain.errors",
    "Evaluation": "domain.evaluation",
    "evaluate": "domain.evaluation",
    "generate_case": "domain.generator",
    "Plan": "domain.plan",
    "PlanRow": "domain.plan",
    "SegmentRow": "domain.plan",
    "Progress": "domain.result",
    "Repair": "domain.result",
    "Result": "domain.result",
    "Units": "domain.units",
    "write_case_folder": "files.case_folder",
    "load_case": "files.loading",
    "sample_names": "files.loading",
    "read_plan": "files.plan_csv",
    "write_plan": "files.plan_csv",
    "import_network": "importing.api",
    "plan_map": "maps.folium_map",
    "export_model": "model_files",
    "WarmStart": "optimize",
    "solve": "optimize",
    "Replay": "replay.results",
    "replay_plan": "replay.run",
}

if TYPE_CHECKING:  # what editors and type checkers see
    from edgeplanner.analysis.assumption_results import Assumptions as Assumptions
    from edgeplanner.analysis.assumptions import vary_assumptions as vary_assumptions
    from edgeplanner.analysis.comparison import compare as compare
    from edgeplanner.analysis.comparison import stress_test as stress_test
    from edgeplanner.analysis.comparison_results import Comparison as Comparison
    from edgeplanner.analysis.executors import Executor as Executor
    from edgeplanner.analysis.explanation import explain as explain
    from edgeplanner.analysis.outage_failure import assess_failure as assess_failure
    from edgeplanner.analysis.outage_protection import protect as protect
    from edgeplanner.analysis.outages import rank_outages as rank_outages
    from edgeplanner.analysis.purchase_list import PurchaseList as PurchaseList
    from edgeplanner.analysis.purchases import value_purchases as value_purchases
    from edgeplanner.analysis.stress import StressOptions as StressOptions
    from edgeplanner.analysis.sweep import sweep as sweep
    from edgeplanner.analysis.sweep_results import Sweep as Sweep
    from edgeplanner.analysis.sweep_results import SweepRow as SweepRow
    from edgeplanner.analysis.ties import tied_changes as tied_changes
    from edgeplanner.domain.case import Case as Case
    from edgeplanner.domain.case import Link as Link
    from edgeplanner.domain.case import Parameters as Parameters
    from edgeplanner.domain.case import Segment as Segment
    from edgeplanner.domain.case import Site as Site
    from edgeplanner.domain.errors import InputError as InputError
    from edgeplanner.domain.evaluation import Evaluation as Evaluation
    from edgeplanner.domain.evaluation import evaluate as evaluate
    from edgeplanner.domain.generator import generate_case as generate_case
    from edgeplanner.domain.plan import Plan as Plan
    from edgeplanner.domain.plan import PlanRow as PlanRow
    from edgeplanner.domain.plan import SegmentRow as SegmentRow
    from edgeplanner.domain.result import Progress as Progress
    from edgeplanner.domain.result import Repair as Repair
    from edgeplanner.domain.result import Result as Result
    from edgeplanner.domain.units import Units as Units
    from edgeplanner.files.case_folder import write_case_folder as write_case_folder
    from edgeplanner.files.loading import load_case as load_case
    from edgeplanner.files.loading import sample_names as sample_names
    from edgeplanner.files.plan_csv import read_plan as read_plan
    from edgeplanner.files.plan_csv import write_plan as write_plan
    from edgeplanner.importing.api import import_network as import_network
    from edgeplanner.maps.folium_map import plan_map as plan_map
    from edgeplanner.model_files import export_model as export_model
    from edgeplanner.optimize import WarmStart as WarmStart
    from edgeplanner.optimize import solve as solve
    from edgeplanner.replay.results import Replay as Replay
    from edgeplanner.replay.run import replay_plan as replay_plan
else:
    __all__ = sorted(_HOMES)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
