"""The form, built from the table of quantities."""

from __future__ import annotations

from functools import partial
from statistics import fmean

from PySide6.QtWidgets import QWidget

from edgeplanner.domain.case import Case
from edgeplanner.domain.settings import setting_quantity, setting_values
from edgeplanner.gui.form.fields import NumberField, ValueSlider
from edgeplanner.gui.form.levels import LevelsSection
from edgeplanner.gui.form.section import Section
from edgeplanner.gui.theme import theme_events
from edgeplanner.gui.widgets import column
from edgeplanner.gui.workspace import Workspace

_SECTIONS = {
    "Budget and risk": ("budget", "uncertainty_budget"),
    "Service limits": ("max_delay_ms", "max_unmet_share"),
    "Prices and load": ("delay_penalty", "cost_scale", "unmet_penalty", "load_impact"),
}
_PLAIN_SETTINGS = {name for names in _SECTIONS.values() for name in names}
_WITH_SLIDER = ("budget", "uncertainty_budget", "max_delay_ms")


class ParameterForm(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._ladders: list[tuple] | None = None
        self.fields: dict[str, NumberField] = {}
        self.sliders: dict[str, ValueSlider] = {}
        self._sections = [self._section(title, settings) for title, settings in _SECTIONS.items()]
        self.levels = LevelsSection(workspace, self._new_field)
        self._sections.append(self.levels)
        self.setLayout(column(*self._sections, None, spacing=7))
        workspace.case_changed.connect(self._show_case)
        workspace.opened.connect(self._start_afresh)
        theme_events.changed.connect(self._show_case)
        self._show_case()

    def _section(self, title: str, settings: tuple[str, ...]) -> Section:
        section = Section(title)
        for name in settings:
            quantity = setting_quantity(name)
            section.add_number(quantity, self._new_field(name))
            if name in _WITH_SLIDER:
                self.sliders[name] = ValueSlider(quantity, partial(self._change, name, merge=name))
                section.add_wide(self.sliders[name])
        return section

    def _new_field(self, name: str) -> NumberField:
        self.fields[name] = NumberField(setting_quantity(name), partial(self._change, name))
        return self.fields[name]

    def _change(self, name: str, value: float, merge: str | None = None) -> None:
        self._workspace.change_settings({name: value}, merge)

    def _start_afresh(self) -> None:
        for slider in self.sliders.values():
            slider.forget_range()
        self._show_case()

    def _show_case(self) -> None:
        case = self._workspace.case
        ladders = [(link.costs, link.impacts) for link in case.links]
        same_ladders, self._ladders = ladders == self._ladders, ladders
        self.levels.show_case(case)
        for name, field in self.fields.items():
            if same_ladders and name not in _PLAIN_SETTINGS:
                continue  # averaging every link's levels again would make the sliders drag on a large case
            values = setting_values(case, name)
            field.show_values(values)
            field.setEnabled(bool(values))
            if slider := self.sliders.get(name):
                slider.show_value(fmean(values or [0]), _usual_size(case, name))
                slider.setEnabled(bool(values))
        for section in self._sections:
            section.show_problem("")


def _usual_size(case: Case, name: str) -> float:
    """Roughly one link for each AP: hardened to the top, spiking, or as slow as it gets."""
    if not case.links:
        return 0
    link = case.links[0]
    if name == "budget":
        return len(case.aps) * max(link.costs, default=0) * case.parameters.cost_scale
    return len(case.aps) if name == "uncertainty_budget" else link.min_delay_ms + link.max_deviation_ms
