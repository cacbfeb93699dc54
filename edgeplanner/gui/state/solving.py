"""Decides what the solver process works on, and brings its answers to the workspace."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from edgeplanner.domain.case import Case
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.project import Answer, Scenario, same_problem
from edgeplanner.domain.result import Progress, Repair, Result
from edgeplanner.gui.state.task_runner import TaskRunner
from edgeplanner.gui.state.workspace import Workspace, awaits_settling

_PAUSE_MS = 150
_PAUSE_BEFORE_SETTLING_MS = 500
# About what a new process takes to warm up, so waiting any longer for the old one would not pay.
_PATIENCE_SECONDS = 1.5
# Not every solver: on the first launch, the first plan would wait a minute for them all to compile.
_PREPARE = "edgeplanner.optimize.robust:load_default_search"

# The functions of `jobs.solving`, in the order that a scenario goes through them. The last is for one with no plan.
Step = Literal["solve_case", "solve_unhardened", "settle_case", "solve_repaired"]


class _Work(NamedTuple):
    scenario: Scenario  # as it was when the work began
    step: Step

    @property
    def repair(self) -> Repair | None:
        return self.scenario.result.repair if self.step == "solve_repaired" and self.scenario.result else None

    @property
    def case(self) -> Case:
        return self.repair.apply(self.scenario.case) if self.repair else self.scenario.case


class SolveController(QObject):
    """The scenario on screen comes first, then those that wait after `solve_all`.

    An edit gets a quick answer from a warm start, then the zero-budget plan to compare it with, and after a longer
    pause the settled plan. A plan from a file stays as it was saved, until the user asks.
    """

    state_changed = Signal()
    failed = Signal(str)

    def __init__(self, workspace: Workspace, parent: QObject | None = None, *, auto_solve: bool = True) -> None:
        super().__init__(parent)
        self._workspace, self.auto_solve = workspace, auto_solve
        self._work: _Work | None = None
        self.progress: Progress | None = None
        self.began = 0.0  # on the monotonic clock
        self._waiting: list[str] = []
        self._left_unsettled: dict[str, Answer | None] = {}  # by scenario: stored, cancelled, or tried in vain
        self._repaired: tuple[Repair, Result] | None = None
        self.runner = TaskRunner(self, prepare=_PREPARE, patience=_PATIENCE_SECONDS)
        self.runner.reported.connect(self._take_progress)
        self.runner.finished.connect(self._take_result)
        self.runner.failed.connect(self._fail)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._long_pause = QTimer(self, singleShot=True, interval=_PAUSE_BEFORE_SETTLING_MS)
        for timer in (self._pause, self._long_pause):
            timer.timeout.connect(self._carry_on)
        workspace.case_changed.connect(self._follow_edit)
        workspace.options_changed.connect(self._follow_edit)
        workspace.opened.connect(self._start_afresh)
        workspace.solve_requested.connect(self.solve)
        if auto_solve:
            self.runner.warm_up()

    @property
    def busy(self) -> bool:
        return self._work is not None or self._pause.isActive() or self._workspace.settling

    @property
    def active_scenario(self) -> Scenario | None:
        """The scenario whose first plan is being searched for."""
        return self._work.scenario if self._work and self._work.step == "solve_case" else None

    @property
    def settling_scenario(self) -> Scenario | None:
        return self._work.scenario if self._work and self._work.step == "settle_case" else None

    @property
    def waiting(self) -> tuple[str, ...]:
        """The keys of the scenarios that are still to be solved."""
        return tuple(self._waiting)

    @property
    def unfinished(self) -> bool:
        """Whether the plan on screen lacks its saving or is not settled, and nothing is under way."""
        scenario = self._workspace.scenario
        return not self.busy and scenario.solved and (_lacks_saving(scenario) or awaits_settling(scenario))

    @property
    def repair_outcome(self) -> Result | None:
        """What the scenario on screen would come to with its repair applied, once that has been tried."""
        return self._outcome_for(self._workspace.scenario)

    def _outcome_for(self, scenario: Scenario) -> Result | None:
        tried = self._repaired and scenario.result and self._repaired[0] is scenario.result.repair
        return self._repaired[1] if self._repaired and tried else None

    def set_auto_solve(self, enabled: bool) -> None:
        self.auto_solve = enabled
        self._pause.stop()
        self._follow_edit()

    def solve(self) -> None:
        self._stop_pauses()
        self._left_unsettled.pop(self._workspace.scenario.key, None)
        self._begin(_Work(self._workspace.scenario, "solve_case"))

    def solve_all(self) -> None:
        self._waiting, self._left_unsettled = [scenario.key for scenario in self._workspace.project.scenarios], {}
        self._carry_on()

    def finish(self) -> None:
        """Do the steps that the plan on screen still lacks."""
        key = self._workspace.scenario.key
        self._left_unsettled.pop(key, None)
        self._waiting.insert(0, key)
        self._carry_on()

    def cancel(self) -> None:
        if self.busy:
            self._give_up()

    def shutdown(self) -> None:
        self._stop_pauses()
        self._work, self._waiting, self.auto_solve = None, [], False
        self.runner.shutdown()

    def _stop_pauses(self) -> None:
        self._pause.stop()
        self._long_pause.stop()

    def _start_afresh(self) -> None:
        stored = self._workspace.project.scenarios
        self._waiting, self._left_unsettled = [], {scenario.key: scenario.answer for scenario in stored}
        self._stop_pauses()
        self._carry_on()

    def _follow_edit(self) -> None:
        if self.auto_solve:
            self._pause.start()
            self._long_pause.start()
        self._publish()

    def _carry_on(self) -> None:
        work = self._next_work()
        if work is None:
            self._stop()
        elif not (self._work and self._work.step == work.step and self._is_for(work.scenario)):
            self._begin(work)
        self._publish()

    def _next_work(self) -> _Work | None:
        if self.auto_solve and not self._pause.isActive() and (work := self._missing_work(self._workspace.scenario)):
            return None if work.step == "settle_case" and self._long_pause.isActive() else work
        if self._work and (latest := self._latest(self._work.scenario.key)) and self._is_for(latest):
            return self._work
        while self._waiting:
            if (latest := self._latest(self._waiting[0])) and (work := self._missing_work(latest)):
                return work
            del self._waiting[0]
        return None

    def _missing_work(self, scenario: Scenario) -> _Work | None:
        if not scenario.case.links:  # it is still being drawn
            return None
        if not scenario.solved:
            return _Work(scenario, "solve_case")
        on_screen = scenario.key == self._workspace.scenario.key
        if on_screen and scenario.result and scenario.result.repair and not self._outcome_for(scenario):
            return _Work(scenario, "solve_repaired")
        if _lacks_saving(scenario):
            return _Work(scenario, "solve_unhardened")
        return _Work(scenario, "settle_case") if self._will_settle(scenario) else None

    def _will_settle(self, scenario: Scenario) -> bool:
        left = self._left_unsettled.get(scenario.key)
        same_plan = left and scenario.result and left.result.plan is scenario.result.plan
        return awaits_settling(scenario) and not same_plan

    def _is_for(self, scenario: Scenario) -> bool:
        """Whether the running work is for this scenario with the inputs that it has now."""
        if self._work is None:
            return False
        begun = self._work.scenario
        return (begun.key, begun.options) == (scenario.key, scenario.options) and same_problem(
            begun.case, scenario.case
        )

    def _begin(self, work: _Work) -> None:
        self._work, self.progress, self.began = work, None, time.monotonic()
        self.runner.start(f"edgeplanner.jobs.solving:{work.step}", work.case, work.scenario.options)
        self._publish()

    def _stop(self) -> None:
        self._work = self.progress = None
        self.runner.cancel()

    def _publish(self) -> None:
        scenario = self._workspace.scenario
        mine = self._is_for(scenario)
        solving = mine and self.active_scenario is not None
        coming = mine or scenario.key in self._waiting or self._pause.isActive() or self._long_pause.isActive()
        settling = coming and not solving and self._will_settle(scenario)
        due = self._pause.isActive() and not scenario.solved and bool(scenario.case.links)
        self._workspace.set_progress(solving, self.progress if solving else None, settling=settling, due=due)
        self.state_changed.emit()

    def _take_progress(self, progress: Progress | None) -> None:
        if progress and (self.active_scenario or self.settling_scenario):
            self.progress = progress
            self._publish()

    def _take_result(self, found: Any) -> None:
        assert self._work is not None
        work, self._work = self._work, None
        if work.repair:
            self._repaired = work.repair, replace(found, case=work.case)
        else:
            self._store(*work, found)
        self._carry_on()

    def _store(self, scenario: Scenario, step: Step, found: Any) -> None:
        answer = _answer_after(step, scenario, found)
        latest = self._latest(scenario.key)
        if not (step == "solve_case" and latest and latest.solved and latest.result and latest.result.settled):
            self._workspace.store_answer(scenario.key, answer)
        if step == "settle_case":
            self._left_unsettled[scenario.key] = answer
        if (latest := self._latest(scenario.key)) and latest.solved:
            self._waiting.insert(0, scenario.key)  # for the steps that are still to do

    def _latest(self, key: str) -> Scenario | None:
        project = self._workspace.project
        index = project.index_of(key)
        return None if index is None else project.scenarios[index]

    def _fail(self, message: str) -> None:
        self._give_up()
        self.failed.emit(message)

    def _give_up(self) -> None:
        """Stop everything, and keep the best plan so far unless the scenario has a better one."""
        scenario, progress = self.active_scenario, self.progress
        self._stop_pauses()
        self._waiting = []
        self._stop()
        if scenario and progress and progress.plan is not None:
            result, latest = _stopped_result(scenario, progress), self._latest(scenario.key)
            if not (latest and latest.solved and _beats(latest.answer, result)):
                self._workspace.store_answer(scenario.key, Answer(result, scenario.options))
        self._left_unsettled[self._workspace.scenario.key] = self._workspace.scenario.answer
        self._publish()


def _lacks_saving(scenario: Scenario) -> bool:
    return scenario.result is not None and scenario.result.plan is not None and scenario.unhardened is None


def _answer_after(step: Step, scenario: Scenario, found: Any) -> Answer:
    case, before = scenario.case, scenario.answer
    if step == "solve_case" or before is None:
        return Answer(replace(found, case=case), scenario.options)
    if step == "solve_unhardened":
        return replace(before, unhardened=replace(found, case=case))
    result, unhardened = (replace(each, case=case) for each in found)
    return Answer(result, scenario.options, unhardened) if result.settled else before


def _stopped_result(scenario: Scenario, progress: Progress) -> Result:
    options = scenario.options
    return Result(
        scenario.case,
        options.method,
        "optimal" if progress.gap is not None and progress.gap <= options.gap else "feasible",
        progress.plan,
        progress.lower_bound,
        progress.seconds,
        objective=None if METHODS[options.method].robust else progress.cost,
        requested_gap=options.gap,
        seed=options.seed,
    )


def _beats(answer: Answer | None, result: Result) -> bool:
    if answer is None or answer.result.cost is None or result.cost is None:
        return False
    return answer.result.status == "optimal" or answer.result.cost < result.cost
