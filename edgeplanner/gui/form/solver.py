"""How to solve: the method, the gap and the limits."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from edgeplanner.domain.methods import DEFAULT_METHOD, DISTRIBUTIONS, METHODS
from edgeplanner.domain.project import OPTION_QUANTITIES
from edgeplanner.gui.form.fields import Choice, NumberField
from edgeplanner.gui.form.section import Section
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.text import ElidedLabel

_METHODS = [(method.name, method.label, method.help) for method in METHODS.values()]
_DISTRIBUTIONS = [
    (name, f"{name.capitalize()} delays", "How the sampled delays are spread between calm and their worst.")
    for name in DISTRIBUTIONS
]
_ONLY_FOR = {"seed": ("rand", "sddu"), "scenarios": ("sddu",), "distribution": ("sddu",)}


class SolverSection(Section):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Solver", unfolded=False)
        self._workspace = workspace
        self.method = Choice("Method", partial(self._change, "method"))
        self.add_wide(self.method)
        self._unusual = ElidedLabel(role="muted")  # names any other method than the usual one, also when folded
        self.title_row.insertWidget(1, self._unusual)
        self.heading.setToolTip("Unfold for the method, the gap and the time limit.")
        self.fields: dict[str, NumberField] = {}
        self._option_lines = {}
        for name, quantity in OPTION_QUANTITIES.items():
            blank = "none" if name == "time_limit" else ""
            self.fields[name] = NumberField(quantity, partial(self._change, name), percent=name == "gap", blank=blank)
            self._option_lines[name] = self.add_number(quantity, self.fields[name], "%" if name == "gap" else None)
        self._option_lines["distribution"] = self.distribution = Choice(
            "Distribution", partial(self._change, "distribution")
        )
        self.add_wide(self.distribution)
        workspace.options_changed.connect(self._show_options)
        self._show_options()

    def _show_options(self) -> None:
        options = self._workspace.scenario.options
        self.method.show_options(_METHODS, options.method)
        self.distribution.show_options(_DISTRIBUTIONS, options.distribution)
        for name, field in self.fields.items():
            value = getattr(options, name)
            field.show_values([] if value is None else [value])
        for name, methods in _ONLY_FOR.items():
            self._option_lines[name].setVisible(options.method in methods)
        self._unusual.setText("" if options.method == DEFAULT_METHOD else METHODS[options.method].label)
        self.clear_problems()

    def _change(self, name: str, value: Any) -> None:
        label = OPTION_QUANTITIES[name].label.lower() if name in OPTION_QUANTITIES else name
        options = replace(self._workspace.scenario.options, **{name: value})
        self._workspace.edit_scenario(f"Change {label}", options=options)
