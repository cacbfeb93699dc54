"""The form, built from the table of quantities."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from statistics import fmean

from PySide6.QtWidgets import QWidget

from edgeplanner.domain.case import Case
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.result import Result
from edgeplanner.domain.settings import setting_quantity, setting_values
from edgeplanner.domain.wording import counted
from edgeplanner.gui.form.fields import NumberField, ValueSlider
from edgeplanner.gui.form.levels import LevelsSection
from edgeplanner.gui.form.section import Section
from edgeplanner.gui.form.units import UnitsSection
from edgeplanner.gui.state.background import BackgroundCall
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import column
from edgeplanner.gui.widgets.text import ElidedLabel
from edgeplanner.gui.widgets.theme import theme_events

_SECTIONS = {
    "Budget and risk": ("budget", "uncertainty_budget"),
    "Service limits": ("max_delay_ms", "max_unmet_share", "max_links"),
    "Prices and load": ("delay_penalty", "unmet_penalty", "cost_scale", "purchase_life", "load_impact"),
}
_UNFOLDED = ("Budget and risk", "Service limits")
_PLAIN_SETTINGS = {name for names in _SECTIONS.values() for name in names}
_WITH_SLIDER = ("budget", "uncertainty_budget", "max_delay_ms")
_MOST_LINKS_AVERAGED_AT_ONCE = 5000


class ParameterForm(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._ladders: tuple[list, list] | None = None
        self.averaging = BackgroundCall(self)
        self.fields: dict[str, NumberField] = {}
        self.sliders: dict[str, ValueSlider] = {}
        self.spike_note = ElidedLabel(role="muted")
        self.spike_note.setObjectName("caption")
        self._sections = [self._section(title, settings) for title, settings in _SECTIONS.items()]
        self.levels = LevelsSection(workspace, self._new_field)
        self.units = UnitsSection(workspace)
        self._sections += [self.levels, self.units]
        self.setLayout(column(*self._sections, None, spacing=7))
        workspace.case_changed.connect(self._show_case)
        workspace.result_changed.connect(self._show_spike_note)
        workspace.opened.connect(self._start_afresh)
        theme_events.changed.connect(self._show_case)
        self._show_case()

    def _section(self, title: str, settings: tuple[str, ...]) -> Section:
        section = Section(title, unfolded=title in _UNFOLDED)
        for name in settings:
            quantity = setting_quantity(name)
            section.add_number(quantity, self._new_field(name))
            if name in _WITH_SLIDER:
                self.sliders[name] = ValueSlider(quantity, partial(self._change, name, merge=name))
                section.add_wide(self.sliders[name])
            if name == "uncertainty_budget":
                section.add_wide(self.spike_note)
        return section

    def _new_field(self, name: str) -> NumberField:
        blank = "any" if name == "max_links" else ""
        self.fields[name] = NumberField(setting_quantity(name), partial(self._change, name), blank=blank)
        return self.fields[name]

    def _change(self, name: str, value: float | None, merge: str | None = None) -> None:
        self._workspace.change_settings({name: value}, merge)

    def _start_afresh(self) -> None:
        for slider in self.sliders.values():
            slider.forget_range()
        self._show_values(_values(self._workspace.case, _WITH_SLIDER))

    def _show_case(self) -> None:
        case = self._workspace.case
        self.levels.show_case(case)
        self.units.show_case(case)
        self._show_values(_values(case, _PLAIN_SETTINGS))
        ladders = [item.costs for item in case.items], [item.impacts for item in case.items]
        if ladders != self._ladders:  # averaging every link's levels each time would make the sliders drag
            self._ladders = ladders
            self._show_ladders(case)
        for section in self._sections:
            section.show_units(case.units)
            section.clear_problems()

    def _show_spike_note(self) -> None:
        result = self._workspace.result
        self.spike_note.setText(_spike_note(result) if result and not self._workspace.stale else "")

    def _show_ladders(self, case: Case) -> None:
        names = self.fields.keys() - _PLAIN_SETTINGS
        if len(case.links) <= _MOST_LINKS_AVERAGED_AT_ONCE:
            self.averaging.cancel()
            self._show_values(_values(case, names))
            return
        for name in names:
            self.fields[name].show_values([])
        self.averaging.start(partial(_values, case, names), lambda done: self._show_values(done.result()))

    def _show_values(self, settings: Mapping[str, list[float]]) -> None:
        for name, values in settings.items():
            self.fields[name].show_values(values)
            self.fields[name].setEnabled(bool(values or (name == "max_links" and self._workspace.case.aps)))
            if slider := self.sliders.get(name):
                slider.show_value(fmean(values or [0]), _usual_size(self._workspace.case, name))
                slider.setEnabled(bool(values))


def _spike_note(result: Result) -> str:
    """Once the spikes can reach everything that carries workload, this plan is the best for any larger Γ too."""
    if result.evaluation is None or not METHODS[result.method].robust:
        return ""
    data, evaluation = result.case.arrays, result.evaluation
    at_risk = (evaluation.item_load > 0) & (data.deviation > 0)
    count = counted(int(at_risk.sum()), "link") if not data.segment_count else f"{at_risk.sum():,} links and segments"
    if data.exposure_at(evaluation.item_level)[at_risk].sum() <= data.uncertainty_budget:
        return f"Covers {'all' if data.segment_count else 'every link'} in use: more changes nothing."
    return f"The plan uses {count}."


def _values(case: Case, names: Iterable[str]) -> dict[str, list[float]]:
    return {name: setting_values(case, name) for name in names}


def _usual_size(case: Case, name: str) -> float:
    """Roughly one link for each AP: hardened to the top, spiking, or as slow as it gets."""
    if not case.links:
        return 0
    link = case.links[0]
    if name == "budget":
        return len(case.aps) * max(case.items[-1].costs, default=0) * case.parameters.cost_scale
    return len(case.aps) if name == "uncertainty_budget" else link.min_delay_ms + link.max_deviation_ms
