"""What a report holds, and the solves and stress tests that fill it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

from edgeplanner import optimize
from edgeplanner.analysis.comparison import compare, stress_against_no_hardening
from edgeplanner.analysis.comparison_results import Comparison
from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.explanation import Explanation, explain
from edgeplanner.analysis.purchase_list import PurchaseList
from edgeplanner.analysis.purchases import list_purchases
from edgeplanner.analysis.storms import base_plan, storm_aim
from edgeplanner.analysis.stress import STRESSES
from edgeplanner.domain.case import Case
from edgeplanner.domain.methods import DEFAULT_METHOD, METHODS
from edgeplanner.domain.project import without_hardening
from edgeplanner.domain.result import Result
from edgeplanner.reports.request import ReportRequest
from edgeplanner.reports.studies import Studies, Tell, complete_studies


@dataclass(frozen=True, eq=False)
class Report:
    request: ReportRequest
    result: Result
    unhardened: Result | None  # the best robust plan that spends nothing
    comparison: Comparison | None = None  # the schemes under the chosen stress
    stress_tests: tuple[Comparison, ...] = ()  # the plan against no hardening, under each stress
    studies: Studies = field(default_factory=Studies)

    @property
    def case(self) -> Case:
        return self.result.case

    @cached_property
    def explanation(self) -> Explanation | None:
        return None if self.result.plan is None else explain(self.case, self.result.plan)

    @cached_property
    def purchases(self) -> PurchaseList:
        """Valued, if that study was made."""
        return self.studies.purchases or list_purchases(self.result)


def solve_report(request: ReportRequest, tell: Tell) -> Report:
    """The plan alone. A scenario's stored result is used while it still holds, unless it is only a preview."""
    scenario = request.scenario
    case, options = scenario.case, scenario.options
    result, unhardened = (scenario.result, scenario.unhardened) if scenario.solved else (None, None)
    settle = options.method == DEFAULT_METHOD
    if result is None or (settle and result.status == "optimal" and not result.settled):
        tell("Solving…")
        result, unhardened = optimize.solve(case, **options.arguments, settle=settle), None
    if unhardened is None and result.plan is not None:
        tell("Solving with zero budget…")
        twin = without_hardening(case)
        unhardened = optimize.solve(twin, gap=options.gap, time_limit=options.time_limit, settle=True)
    return Report(request, replace(result, case=case), unhardened)


def complete_report(report: Report, tell: Tell) -> Report:
    request = report.request
    studies = complete_studies(request.known, report.result, request.study_seconds, tell)
    return _add_stress_tests(replace(report, studies=studies), tell)


def _add_stress_tests(report: Report, tell: Tell) -> Report:
    """Every stress is run, since hardening that pays under one often loses under another."""
    request, result = report.request, report.result
    if result.plan is None or request.stress is None:
        return report
    options, executor = request.scenario.options, Executor()
    aim = storm_aim(report.case, base_plan(request.project, request.scenario), result.plan)

    def tell_activity(so_far: Comparison) -> None:
        tell(f"Stress test, {so_far.options.stress}. {so_far.activity}")

    # A robust method stands in for the default one, whose plan would be the same.
    rivals = [name for name in request.methods if name != DEFAULT_METHOD or not METHODS[result.method].robust]
    comparison = request.comparison or compare(
        report.case, (result.method, *rivals), request.stress, gap=options.gap, time_limit=options.time_limit,
        sddu_scenarios=options.scenarios, distribution=options.distribution, solved=[result], executor=executor,
        aim=aim, on_progress=tell_activity,
    )  # fmt: skip
    # The comparison's own verdict is on its robust plan, so it serves only if that is the plan being reported.
    judges_this_plan = METHODS[result.method].robust and "nh" in comparison.schemes
    tests = [comparison] if judges_this_plan else []
    for stress in sorted(STRESSES, key=lambda name: name != comparison.options.stress)[len(tests) :]:
        chosen = replace(comparison.options, stress=stress)
        tests.append(
            stress_against_no_hardening(
                report.case, result.plan, chosen, aim=aim, executor=executor, on_progress=tell_activity
            )
        )
    return replace(report, comparison=comparison, stress_tests=tuple(tests))
