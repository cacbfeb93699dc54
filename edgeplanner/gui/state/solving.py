"""Decides what the solver process works on, and brings its answers to the workspace."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.project import Answer, Scenario, same_problem
from edgeplanner.domain.result import Progress, Result
from edgeplanner.gui.state.task_runner import TaskRunner
from edgeplanner.gui.state.workspace import Workspace

_PAUSE_MS = 150
# About what a new process takes to warm up, so waiting any longer for the old one would not pay.
_PATIENCE_SECONDS = 1.5


class _Work(NamedTuple):
    scenario: Scenario  # as it was when the work began
    unhardened: bool  # the second step: the scenario has its plan, and this is what to compare it with


class SolveController(QObject):
    """The scenario on screen comes first, then those that wait after `solve_all`."""

    state_changed = Signal()
    failed = Signal(str)

    def __init__(self, workspace: Workspace, parent: QObject | None = None, *, auto_solve: bool = True) -> None:
        super().__init__(parent)
        self._workspace, self.auto_solve = workspace, auto_solve
        self._work: _Work | None = None
        self.progress: Progress | None = None
        self.began = 0.0  # on the monotonic clock
        self._waiting: list[str] = []
        self.runner = TaskRunner(self, prepare="edgeplanner.optimize:warm_up", patience=_PATIENCE_SECONDS)
        self.runner.reported.connect(self._take_progress)
        self.runner.finished.connect(self._take_result)
        self.runner.failed.connect(self._fail)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._carry_on)
        workspace.case_changed.connect(self._follow_edit)
        workspace.options_changed.connect(self._follow_edit)
        workspace.opened.connect(self._start_afresh)
        workspace.solve_requested.connect(self.solve)
        if auto_solve:
            self.runner.warm_up()

    @property
    def busy(self) -> bool:
        return self._work is not None or self._pause.isActive()

    @property
    def active_scenario(self) -> Scenario | None:
        """The scenario whose plan is being searched for."""
        return self._work.scenario if self._work and not self._work.unhardened else None

    @property
    def waiting(self) -> tuple[str, ...]:
        """The keys of the scenarios that are still to be solved."""
        return tuple(self._waiting)

    @property
    def saving_missing(self) -> bool:
        """Whether the plan on screen has nothing to be compared with and nothing is under way, as after a cancel."""
        work = _missing_work(self._workspace.scenario)
        return work is not None and work.unhardened and not self.busy

    def set_auto_solve(self, enabled: bool) -> None:
        self.auto_solve = enabled
        self._pause.stop()
        self._follow_edit()

    def solve(self) -> None:
        self._pause.stop()
        self._begin(_Work(self._workspace.scenario, unhardened=False))

    def solve_all(self) -> None:
        self._waiting = [scenario.key for scenario in self._workspace.project.scenarios]
        self._carry_on()

    def work_out_saving(self) -> None:
        """Do the second step alone, and keep the plan."""
        self._waiting.insert(0, self._workspace.scenario.key)
        self._carry_on()

    def cancel(self) -> None:
        if self.busy:
            self._give_up()

    def shutdown(self) -> None:
        self._pause.stop()
        self._work, self._waiting, self.auto_solve = None, [], False
        self.runner.shutdown()

    def _start_afresh(self) -> None:
        self._waiting = []
        self._pause.stop()
        self._carry_on()

    def _follow_edit(self) -> None:
        if self.auto_solve:
            self._pause.start()
        self._publish()

    def _carry_on(self) -> None:
        work = self._next_work()
        if work is None:
            self._stop()
        elif not (self._work and self._work.unhardened == work.unhardened and self._is_for(work.scenario)):
            self._begin(work)
        self._publish()

    def _next_work(self) -> _Work | None:
        if self.auto_solve and not self._pause.isActive() and (work := _missing_work(self._workspace.scenario)):
            return work
        if self._work and (latest := self._latest(self._work.scenario.key)) and self._is_for(latest):
            return self._work
        while self._waiting:
            if (latest := self._latest(self._waiting[0])) and (work := _missing_work(latest)):
                return work
            del self._waiting[0]
        return None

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
        job = "solve_unhardened" if work.unhardened else "solve_case"
        self.runner.start(f"edgeplanner.jobs.solving:{job}", work.scenario.case, work.scenario.options)
        self._publish()

    def _stop(self) -> None:
        self._work = self.progress = None
        self.runner.cancel()

    def _publish(self) -> None:
        solving = self.active_scenario is not None and self._is_for(self._workspace.scenario)
        self._workspace.set_progress(solving, self.progress if solving else None)
        self.state_changed.emit()

    def _take_progress(self, progress: Progress) -> None:
        if self.active_scenario:
            self.progress = progress
            self._publish()

    def _take_result(self, result: Result) -> None:
        assert self._work is not None
        (scenario, unhardened), self._work = self._work, None
        result = replace(result, case=scenario.case)
        answer = Answer(result, scenario.options)
        if unhardened and scenario.answer:
            answer = replace(scenario.answer, unhardened=result)
        self._workspace.store_answer(scenario.key, answer)
        if (latest := self._latest(scenario.key)) and latest.solved:
            self._waiting.insert(0, scenario.key)  # for its second step, if that is still to do
        self._carry_on()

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
        self._pause.stop()
        self._waiting = []
        self._stop()
        if scenario and progress and progress.plan is not None:
            result, latest = _stopped_result(scenario, progress), self._latest(scenario.key)
            if not (latest and latest.solved and _beats(latest.answer, result)):
                self._workspace.store_answer(scenario.key, Answer(result, scenario.options))
        self._publish()


def _missing_work(scenario: Scenario) -> _Work | None:
    if not scenario.case.sites:
        return None
    if not scenario.solved:
        return _Work(scenario, unhardened=False)
    if scenario.result and scenario.result.plan is not None and scenario.unhardened is None:
        return _Work(scenario, unhardened=True)
    return None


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
