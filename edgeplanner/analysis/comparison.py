"""Stress-test schemes or given plans on the same random scenarios."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from edgeplanner import optimize
from edgeplanner.analysis.comparison_outcome import SchemeOutcome
from edgeplanner.analysis.comparison_results import Comparison
from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.analysis.stress_runs import Actuals, calm_workload, run_scenarios
from edgeplanner.domain.arrays import Ints
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.evaluation import evaluate
from edgeplanner.domain.methods import DEFAULT_GAP, DEFAULT_METHOD, DEFAULT_SDDU_SCENARIOS, METHODS
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Progress, Result
from edgeplanner.optimize import routing
from edgeplanner.optimize.schemes import check_sampling

DEFAULT_METHODS = (DEFAULT_METHOD, "nh", "rand", "sddu")
DEFAULT_OPTIONS = StressOptions()
# The other schemes' results are not made to wait for these.
_SLOW_METHODS = ("sddu", "e-rddu", "rddu")
_LINKS_PER_TASK = 50_000
_MOST_SCENARIOS_PER_TASK = 50
_SECONDS_BETWEEN_REPORTS = 0.2

OnProgress = Callable[[Comparison], None]


def compare(
    case: Case,
    methods: Sequence[str] = DEFAULT_METHODS,
    options: StressOptions = DEFAULT_OPTIONS,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "highs",
    sddu_scenarios: int = DEFAULT_SDDU_SCENARIOS,
    distribution: str = "uniform",
    solved: Iterable[Result] = (),
    aim: Plan | None = None,
    settle: bool = False,
    executor: Executor | None = None,
    on_progress: OnProgress | None = None,
) -> Comparison:
    """Plan with each method, then measure each plan's actual cost on the same scenarios.

    `gap` and `time_limit` hold for each solve. Results in `solved` stand in for solves of the same case and method.
    `solver` runs the MILP methods. In Case 1 the schemes also plan with u = 0.
    A storm falls on the links that `aim` keeps busy, or else those of the `fast` plan, which `settle` settles.
    `on_progress` gets the comparison so far.
    """
    methods = _checked(methods)
    check_sampling(sddu_scenarios, distribution)
    run = _Run(case, options, {method: METHODS[method].label for method in methods}, executor, on_progress)
    results = {result.method: result for result in solved if result.case == run.case and result.status != "no_plan"}

    def result_of(method: str) -> Result:
        if method not in results:
            run.report(f"Solving {METHODS[method].label}…")
            results[method] = optimize.solve(
                run.case, method, gap=gap, time_limit=time_limit, on_progress=partial(run.solving, method),
                solver="highs" if method == DEFAULT_METHOD else solver,
                seed=options.seed, sddu_scenarios=sddu_scenarios, distribution=distribution,
                settle=settle and method == DEFAULT_METHOD,
            )  # fmt: skip
        return results[method]

    # The robust plan aims the storm even when it is not compared, so that no scheme's costs depend on its company.
    reference = run.reference((aim or result_of(DEFAULT_METHOD).plan) if options.stress == "storm" else Plan())
    quick = [method for method in methods if method not in _SLOW_METHODS]
    for group in (quick, *([method] for method in _SLOW_METHODS if method in methods)):
        for method in group:
            run.add_result(result_of(method))
        run.stress(group, reference)
    return run.finish()


def stress_test(
    case: Case,
    plans: Mapping[str, Plan],
    options: StressOptions = DEFAULT_OPTIONS,
    *,
    aim: Plan | None = None,
    executor: Executor | None = None,
    on_progress: OnProgress | None = None,
) -> Comparison:
    """Measure the actual cost of given plans, by name. The verdict judges the first.

    A storm falls on the links that `aim` keeps busy, or else those of the first plan.
    """
    if not plans:
        raise InputError("There is no plan to test. Give at least one.")
    run = _Run(case, options, {name: name for name in plans}, executor, on_progress)
    for name, plan in plans.items():
        run.add_plan(name, plan)
    run.stress(list(plans), run.reference(aim or next(iter(plans.values()))))
    return run.finish()


def stress_against_no_hardening(
    case: Case,
    plan: Plan,
    options: StressOptions = DEFAULT_OPTIONS,
    *,
    aim: Plan | None = None,
    executor: Executor | None = None,
    on_progress: OnProgress | None = None,
) -> Comparison:
    """The actual cost of one plan, named "plan", beside that of "nh". A storm falls on `aim`, or else on the plan."""
    run = _Run(case, options, {"plan": "This plan", "nh": METHODS["nh"].label}, executor, on_progress)
    run.add_plan("plan", plan)
    run.add_result(optimize.solve(run.case, "nh"))
    run.stress(["plan", "nh"], run.reference(aim or plan))
    return run.finish()


def _checked(methods: Sequence[str]) -> tuple[str, ...]:
    chosen = tuple(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    unknown = [method for method in chosen if method not in METHODS]
    if unknown or not chosen:
        problem = f"There is no method {unknown[0]!r}." if unknown else "There is no method to compare."
        raise InputError(f"{problem} Choose from {', '.join(METHODS)}.")
    return chosen


class _Run:
    """A comparison as it fills in."""

    def __init__(
        self,
        case: Case,
        options: StressOptions,
        labels: Mapping[str, str],
        executor: Executor | None,
        on_progress: OnProgress | None,
    ) -> None:
        self.case = case if options.load_effect else case.with_settings(load_impact=0)
        self._options, self._executor, self._on_progress = options, executor or Executor(workers=1), on_progress
        self._schemes = {name: SchemeOutcome(name, label) for name, label in labels.items()}
        self._reported = 0.0

    def reference(self, plan: Plan | None) -> Ints:
        return calm_workload(self.case.arrays) if plan is None else plan.to_arrays(self.case)[1]

    def add_plan(self, name: str, plan: Plan) -> None:
        evaluation = evaluate(self.case, plan)
        self._schemes[name] = replace(
            self._schemes[name],
            status="given",
            plan=plan,
            payment=evaluation.payment,
            worst_case=evaluation.cost,
            broken_limits=tuple(breach.message for breach in evaluation.breaches),
        )

    def add_result(self, result: Result) -> None:
        if result.plan is not None:
            self.add_plan(result.method, result.plan)
        scheme = self._schemes[result.method]
        self._schemes[result.method] = replace(scheme, status=result.status, gap=result.gap, reasons=result.reasons)

    def stress(self, names: Sequence[str], reference: Ints) -> None:
        """Run the scenarios for these schemes. They are shown in order, so that all have always met the same ones."""
        plans = {name: plan.to_arrays(self.case) for name in names if (plan := self._schemes[name].plan) is not None}
        if not plans:
            return
        data, total = self.case.arrays, self._options.scenarios
        size = min(_LINKS_PER_TASK // (data.link_count + 1) + 1, _MOST_SCENARIOS_PER_TASK)
        chunks = [range(first, min(first + size, total)) for first in range(0, total, size)]
        task = partial(run_scenarios, data, list(plans.values()), self._options, reference)
        actuals, arrived, shown = Actuals.empty(len(plans), total), set(), 0
        self.report(f"Running {total:,} scenarios…")
        prepare = routing.load_kernels if self._options.reroute else None
        with closing(self._executor.run(task, chunks, prepare=prepare)) as finished:
            for index, part in finished:
                for whole, values in zip(actuals, part, strict=True):
                    whole[:, chunks[index].start : chunks[index].stop] = values
                arrived.add(index)
                while shown in arrived:
                    shown += 1
                count = min(shown * size, total)
                if count == total or self._report_due():
                    self._show(list(plans), actuals, count)

    def _show(self, names: Sequence[str], actuals: Actuals, count: int) -> None:
        for name, costs, breached, gaps in zip(names, *(whole[:, :count] for whole in actuals), strict=True):
            gap = float(gaps.max(initial=0))
            self._schemes[name] = replace(self._schemes[name], costs=costs, breached=breached, routing_gap=gap)
        self.report(f"Running scenarios: {count:,} of {self._options.scenarios:,}…")

    def solving(self, method: str, progress: Progress) -> None:
        if progress.gap is not None and self._report_due():
            self.report(f"Solving {METHODS[method].label}: gap {progress.gap:.2%}…")

    def report(self, activity: str) -> None:
        self._reported = time.perf_counter()
        if self._on_progress:
            self._on_progress(Comparison(self._options, dict(self._schemes), activity))

    def _report_due(self) -> bool:
        return time.perf_counter() - self._reported >= _SECONDS_BETWEEN_REPORTS

    def finish(self) -> Comparison:
        return Comparison(self._options, dict(self._schemes))
