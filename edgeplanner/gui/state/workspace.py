"""The state that every panel follows: the project, its undo history, the running solve and what is selected."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from edgeplanner.analysis.storms import base_plan, storm_aim, storm_options, with_storm_options
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.case import Case, ItemKey, LinkKey
from edgeplanner.domain.methods import DEFAULT_METHOD
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.project import Answer, Project, Scenario
from edgeplanner.domain.result import Progress, Result
from edgeplanner.domain.settings import apply_settings, setting_quantity
from edgeplanner.gui.state.background import wait_for
from edgeplanner.gui.state.undo import ProjectEdit
from edgeplanner.maps.overlay import Overlay

_UNDO_LIMIT = 1000


@dataclass(frozen=True)
class Selection:
    sites: frozenset[str] = frozenset()
    links: frozenset[LinkKey] = frozenset()
    segments: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Preview:
    """A plan that is on the map for a while in place of the scenario's own."""

    title: str
    case: Case
    plan: Plan | None
    before: Result | None = None  # with this, the map shows how the plan differs from it
    result: Result | None = None  # with these two, the headline gives the plan's own saving
    unhardened: Result | None = None
    subject: str = ""  # whose plan it is, where the title names two


class Workspace(QObject):
    opened = Signal()
    project_changed = Signal()
    scenario_changed = Signal()
    case_changed = Signal()
    options_changed = Signal()
    result_changed = Signal()
    unhardened_changed = Signal()
    progress_changed = Signal()
    selection_changed = Signal()
    marks_changed = Signal()
    preview_changed = Signal()
    overlay_changed = Signal()
    modified_changed = Signal()
    solve_requested = Signal()

    def __init__(self, project: Project | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = project or Project.of(Case((), ()))
        self.path: Path | None = None
        self.solving = False
        self.settling = False  # the plan is a preview, and the settled one is on its way
        self.answer_coming = False
        self.progress: Progress | None = None
        self.selection = Selection()
        self.marked_sites: tuple[str, ...] = ()
        self.spiked_links: dict[ItemKey, float] = {}
        self.preview: Preview | None = None
        self.overlay: Overlay | None = None  # what a page draws over the map
        # What the pages have worked out, for reports. An edit forgets them all, and a new plan all but the comparison.
        self.comparison: Any = None
        self.replay: Any = None
        self.outages: Any = None
        self.purchases: Any = None
        self.assumptions: Any = None
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_LIMIT)
        self.undo_stack.cleanChanged.connect(self.modified_changed)
        self._unsaved_results = False

    @property
    def scenario_index(self) -> int:
        return self.project.current

    @property
    def scenario(self) -> Scenario:
        return self.project.scenarios[self.project.current]

    @property
    def case(self) -> Case:
        return self.scenario.case

    @property
    def result(self) -> Result | None:
        """The scenario's latest result. It may be stale, so read its plan together with its own case."""
        return self.scenario.result

    @property
    def unhardened(self) -> Result | None:
        return self.scenario.unhardened

    @property
    def stale(self) -> bool:
        return self.scenario.stale

    @property
    def scenario_unsettled(self) -> bool:
        return awaits_settling(self.scenario)

    @property
    def storms(self) -> StressOptions:
        return storm_options(self.project)

    def storm_aim(self, scenario: Scenario, plan: Plan | None) -> Plan:
        return storm_aim(scenario.case, base_plan(self.project, scenario), plan)

    @property
    def modified(self) -> bool:
        return not self.undo_stack.isClean() or self._unsaved_results

    @property
    def title(self) -> str:
        return self.path.stem if self.path else self.project.base.name or "Untitled"

    def open(self, project: Project, path: Path | None = None, *, modified: bool = False) -> None:
        """Replace everything. `modified` is for work that exists nowhere else yet, such as an import."""
        self.path, self._unsaved_results = path, False
        self.undo_stack.clear()
        if modified:
            self.undo_stack.resetClean()
        self.select()
        self._show(project)
        self.opened.emit()
        self.modified_changed.emit()

    def mark_saved(self, path: Path, saved: Project) -> None:
        self.path, self._unsaved_results = path, saved is not self.project
        self.undo_stack.setClean()
        self.modified_changed.emit()

    def edit_project(self, label: str, project: Project, merge: str | None = None) -> None:
        """Make an edit that can be undone. Edits in quick succession with the same `merge` text are one step."""
        if project is not self.project:
            self.undo_stack.push(ProjectEdit(self, label, project, merge))

    def edit_case(self, label: str, case: Case, merge: str | None = None) -> None:
        if case.level_count != self.case.level_count:  # on the base, this goes through every scenario's links
            source = None
            while source is not self.project:  # a result may have come meanwhile
                source = self.project
                edited = wait_for(source.with_case, source.current, case)
            self.edit_project(label, edited, merge)
        elif case != self.case:
            self.edit_project(label, self.project.with_case(self.scenario_index, case), merge)

    def edit_scenario(self, label: str, merge: str | None = None, **changed: Any) -> None:
        """Change the current scenario's name, notes or options."""
        if any(getattr(self.scenario, name) != value for name, value in changed.items()):
            self.edit_project(label, self.project.with_scenario(self.scenario_index, **changed), merge)

    def change_settings(self, settings: Mapping[str, float | None], merge: str | None = None) -> None:
        label = "Change " + " and ".join(setting_quantity(name).label.lower() for name in settings)
        self.apply_edit(label, apply_settings, settings, merge=merge)

    def apply_edit(self, label: str, edit: Callable[..., Case], *arguments: object, merge: str | None = None) -> None:
        """Replace the case with `edit(case, *arguments)`, which may take long on a large one, and may raise."""
        source = None
        while source is not self.case:  # the map may have made another edit meanwhile
            source = self.case
            edited = wait_for(edit, source, *arguments)
        self.edit_case(label, edited, merge)

    def switch_scenario(self, index: int) -> None:
        if index != self.scenario_index:
            wait_for(getattr, self.project.scenarios[index], "case")  # applies its changes to the base
            self._show(replace(self.project, current=index))

    def set_result(self, result: Result, unhardened: Result | None = None) -> None:
        self.store_answer(self.scenario.key, Answer(result, self.scenario.options, unhardened))

    def store_answer(self, key: str, answer: Answer) -> None:
        """Give a scenario its answer, unless the one it has fits its inputs and this one does not."""
        index = self.project.index_of(key)
        if index is None:
            return
        scenario = self.project.scenarios[index]
        if scenario.solved and not scenario.fits(answer):
            return
        self._keep(self.project.with_scenario(index, answer=answer))

    def store_analysis(self, name: str, record: Any) -> None:
        """Have it saved with the project. Like a result, it is no edit, and undo leaves it alone."""
        self._keep(self.project.with_analysis(name, record))

    def choose_storms(self, **changed: Any) -> None:
        if (options := replace(self.storms, **changed)) != self.storms:
            self._keep(with_storm_options(self.project, options))

    def _keep(self, project: Project) -> None:
        self._show(project)
        if self.path and not self._unsaved_results:
            self._unsaved_results = True
            self.modified_changed.emit()

    def restore(self, project: Project) -> None:
        """Go to an earlier or later state of the inputs, keeping for each scenario whichever answer serves it best."""
        latest = {scenario.key: scenario.answer for scenario in self.project.scenarios if scenario.answer}
        for index, scenario in enumerate(project.scenarios):
            answer = latest.get(scenario.key)
            if answer and answer is not scenario.answer and (not scenario.solved or scenario.fits(answer)):
                project = project.with_scenario(index, answer=answer)
        self._show(replace(project, analyses=self.project.analyses))

    def request_solve(self) -> None:
        self.solve_requested.emit()

    def set_progress(
        self, solving: bool, progress: Progress | None = None, *, settling: bool = False, due: bool = False
    ) -> None:
        """`due` says that a solve will begin once the user pauses."""
        self.answer_coming = solving or settling or due
        if (solving, settling) != (self.solving, self.settling) or progress is not self.progress:
            self.solving, self.settling, self.progress = solving, settling, progress
            self.progress_changed.emit()

    def select(self, sites: Iterable[str] = (), links: Iterable[LinkKey] = (), segments: Iterable[str] = ()) -> None:
        selection = Selection(frozenset(sites), frozenset((ap, en) for ap, en in links), frozenset(segments))
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def mark_sites(self, ids: Iterable[str]) -> None:
        if (marked := tuple(ids)) != self.marked_sites:
            self.marked_sites = marked
            self.marks_changed.emit()

    def show_spikes(self, spikes: Mapping[ItemKey, float]) -> None:
        if spikes != self.spiked_links:
            self.spiked_links = dict(spikes)
            self.marks_changed.emit()

    def show_preview(self, preview: Preview | None) -> None:
        if preview is not self.preview:
            self.preview = preview
            self.preview_changed.emit()

    def show_overlay(self, overlay: Overlay | None) -> None:
        if overlay is not self.overlay:
            self.overlay = overlay
            self.overlay_changed.emit()

    def _keep_selection_within(self, case: Case) -> None:
        chosen = self.selection
        self.select(
            (site for site in chosen.sites if site in case.site_by_id),
            (key for key in chosen.links if key in case.link_index),
            (segment for segment in chosen.segments if segment in case.item_index),
        )

    def _show(self, project: Project) -> None:
        before, self.project = self.scenario, _with_current_labels(project)
        after = self.scenario
        new_case = before.key != after.key or before.case is not after.case
        new_result = before.result is not after.result or before.stale != after.stale
        if new_case:
            self.comparison = None
            self.show_preview(None)
            self.show_overlay(None)
            self._keep_selection_within(after.case)
        if new_case or _plan_of(before) != _plan_of(after):
            self.replay = self.outages = self.purchases = self.assumptions = None
        if new_case or new_result:
            repair = after.result.repair if after.result and not after.stale else None
            self.mark_sites(repair.sites if repair else ())
            self.show_spikes({})
        for changed, signal in (
            (before.key != after.key, self.scenario_changed),
            (new_case, self.case_changed),
            (before.options != after.options, self.options_changed),
            (new_result, self.result_changed),
            (before.unhardened is not after.unhardened, self.unhardened_changed),
            (True, self.project_changed),
        ):
            if changed:
                signal.emit()


def awaits_settling(scenario: Scenario) -> bool:
    """Only the decomposition starts from earlier answers. A solve that was stopped early would be stopped again."""
    result = scenario.result
    if result is None or scenario.stale:
        return False
    return result.method == DEFAULT_METHOD and result.status == "optimal" and not result.settled


def _plan_of(scenario: Scenario) -> Plan | None:
    return scenario.result.plan if scenario.result else None


def _with_current_labels(project: Project) -> Project:
    """Point a result that still holds at the scenario's very case, so that it shows renamed levels too."""
    scenario = project.scenarios[project.current]
    answer, case = scenario.answer, scenario.case
    if answer is None or scenario.stale or answer.result.case is case:
        return project
    unhardened = answer.unhardened and replace(answer.unhardened, case=case)
    answer = Answer(replace(answer.result, case=case), answer.options, unhardened)
    return project.with_scenario(project.current, answer=answer)
