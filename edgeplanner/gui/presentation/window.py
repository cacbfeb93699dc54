"""Presentation mode: the map, large figures, the cost distribution and two live sliders."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QMargins, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QFrame, QLayout, QPushButton, QSizePolicy, QWidget

from edgeplanner.domain.numbers import format_brief
from edgeplanner.domain.quantities import QUANTITIES
from edgeplanner.gui.form.fields import ValueSlider
from edgeplanner.gui.map import MapView
from edgeplanner.gui.presentation.distribution import DistributionCard
from edgeplanner.gui.presentation.slides import Slides
from edgeplanner.gui.presentation.style import scale_for, style_sheet
from edgeplanner.gui.shell.headline_bar import HeadlineBar
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import column, row
from edgeplanner.gui.widgets.text import ElidedLabel, plain_label, shortened

_SIDE_WIDTH = 370
_MAP_SCALE = 1.15
_PLOT_SCALE = 1.2
_SLIDER_KEY_STEPS = 5
# For each slider, the keys that lower it and those that raise it.
_SLIDER_KEYS = {"budget": (["-"], ["+", "="]), "uncertainty_budget": (["["], ["]"])}


class PresentationWindow(QWidget):
    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Presentation")
        # Modal, so that the project cannot change underneath the slides.
        self.setWindowModality(Qt.WindowModality.ApplicationModal)
        self._workspace = workspace
        self._scale = 0.0
        self._presenting, self._highlighting = False, True
        self.slides = Slides(workspace, self)
        self._make_parts()
        self._make_commands()
        self._lay_out()
        # One step sends several signals, and this answers them once.
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._refresh)
        self.slides.changed.connect(self._timer.start)
        self.slides.solver.failed.connect(self.map.set_notice)

    def present(self) -> None:
        """Go full screen on the screen that the window is on, at the workspace's scenario."""
        self._presenting = True
        self.slides.go_to(self._workspace.scenario_index)
        self.slides.solver.runner.warm_up()
        self.distribution.runner.warm_up()
        for name, slider in self.sliders.items():
            largest = max(getattr(scenario.case.parameters, name) for scenario in self.slides.scenarios)
            slider.forget_range()
            slider.show_value(largest, len(self.slides.stage.case.aps))
        if parent := self.parentWidget():
            self.setGeometry(parent.screen().geometry())
        self.showFullScreen()
        self.activateWindow()
        self._refresh()
        self.map.fit()

    def shutdown(self) -> None:
        self._presenting = False
        self.slides.solver.shutdown()
        self.distribution.shutdown()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.shutdown()
        self._workspace.switch_scenario(self.slides.index)

    def _make_parts(self) -> None:
        self.title, self.notes, self.position = ElidedLabel(), ElidedLabel(role="muted"), ElidedLabel(role="muted")
        self.title.setObjectName("title")
        self.story = [ElidedLabel(), ElidedLabel(role="muted")]
        for line in self.story:
            line.setObjectName("story")
        self.headline, self.map = HeadlineBar(self.slides.stage), MapView()
        self.distribution = DistributionCard(self.slides)
        self.sliders = {name: ValueSlider(QUANTITIES[name], partial(self._change, name)) for name in _SLIDER_KEYS}
        self.settings = {name: plain_label() for name in _SLIDER_KEYS}
        for name, slider in self.sliders.items():
            slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.settings[name].setObjectName("setting")

    def _make_commands(self) -> None:
        slides = self.slides
        self.buttons = {
            name: self._button(text, keys, act)
            for name, text, keys, act in (
                ("previous", "← Previous", ["Left", "Up", "PgUp"], partial(slides.step, -1)),
                ("next", "Next →", ["Right", "Down", "PgDown", "Space"], partial(slides.step, 1)),
                ("reset", "Reset sliders (R)", ["R"], slides.reset),
                ("keep", "Keep as a scenario (K)", ["K"], slides.keep),
                ("highlight", "Highlight changes (H)", ["H"], self._toggle_highlights),
                ("against", "Compare with the previous (C)", ["C"], slides.switch_reference),
                ("stress", "Next stress (S)", ["S"], self.distribution.next_stress),
                ("leave", "Leave (Esc)", ["Esc", "F11"], self.close),
            )
        }
        for name, (down, up) in _SLIDER_KEYS.items():
            self._bind(down, partial(self._nudge, name, -_SLIDER_KEY_STEPS))
            self._bind(up, partial(self._nudge, name, _SLIDER_KEY_STEPS))

    def _button(self, text: str, keys: list[str], act: Callable[[], object]) -> QPushButton:
        button = QPushButton(text)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.clicked.connect(lambda: act())
        self._bind(keys, button.click)
        return button

    def _bind(self, keys: list[str], act: Callable[[], object]) -> None:
        shortcut = QShortcut(self)
        shortcut.setKeys([QKeySequence(key) for key in keys])
        shortcut.activated.connect(act)

    def _lay_out(self) -> None:
        self._side = QFrame()
        self._side.setObjectName("card")
        side = column(self.distribution, spacing=6)
        side.setStretchFactor(self.distribution, 1)
        for name, slider in self.sliders.items():
            quantity = QUANTITIES[name]
            label = ElidedLabel(quantity.label, "heading")
            side.addLayout(column(row(label, None, self.settings[name]), slider, spacing=0))
        side.setContentsMargins(12, 10, 12, 8)
        self._side.setLayout(side)
        self.headline.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        middle = row(self.map, self._side, spacing=8)
        *commands, leave = self.buttons.values()
        self.notes.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        top = row(self.title, self.notes, self.position, spacing=18)
        top.setStretchFactor(self.notes, 1)
        heading = column(top, *self.story, spacing=0)
        page = column(heading, self.headline, middle, row(*commands, None, leave, spacing=6), spacing=8)
        page.setStretchFactor(middle, 1)
        page.setContentsMargins(16, 8, 16, 8)
        page.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.setLayout(page)
        self._spacings = [(each, each.spacing(), each.contentsMargins()) for each in self.findChildren(QLayout)]

    def resizeEvent(self, event: QResizeEvent) -> None:
        scale = scale_for(self.size())
        if scale == self._scale:
            return
        self._scale = scale
        self.setStyleSheet(style_sheet(scale))
        for layout, spacing, margins in self._spacings:
            layout.setSpacing(round(spacing * scale))
            layout.setContentsMargins(QMargins(margins) * scale)
        self._side.setFixedWidth(round(_SIDE_WIDTH * scale))
        self.map.set_scale(_MAP_SCALE * scale)
        self.distribution.plot.set_text_scale(_PLOT_SCALE * scale)

    def _change(self, name: str, value: float) -> None:
        self.slides.stage.change_settings({name: value}, merge=name)

    def _nudge(self, name: str, steps: int) -> None:
        self.sliders[name].setValue(self.sliders[name].value() + steps)

    def _toggle_highlights(self) -> None:
        self._highlighting = not self._highlighting
        self._refresh()

    def _refresh(self) -> None:
        if not self._presenting:
            return
        slides, case = self.slides, self.slides.stage.case
        count = len(slides.scenarios)
        network = case.name or self._workspace.title
        title = slides.scenario.name if count > 1 else network
        self.title.setText(f"{title}: what if?" if slides.is_what_if else title)
        self.notes.setText(slides.scenario.notes)
        self.position.setText(f"{shortened(network)}  ·  {slides.index + 1} of {count}" if count > 1 else "")
        for label, text in zip(self.story, slides.story(), strict=True):
            label.setText(text)
        for name, slider in self.sliders.items():
            value = getattr(case.parameters, name)
            slider.show_value(value, 0)
            self.settings[name].setText(
                case.units.money(value, brief=True) if name == "budget" else format_brief(value)
            )
        for name, enabled in {
            "previous": slides.index > 0,
            "next": slides.index < count - 1,
            "reset": slides.is_what_if,
            "keep": slides.is_what_if,
            "against": slides.index > 1 and not slides.is_what_if,
            "highlight": slides.reference is not None,
        }.items():
            self.buttons[name].setEnabled(enabled)
        self.buttons["highlight"].setText(f"{'Hide' if self._highlighting else 'Show'} changes (H)")
        self.buttons["against"].setText(f"Compare with the {'base' if slides.against_previous else 'previous'} (C)")
        self._show_map()
        self.distribution.refresh()

    def _show_map(self) -> None:
        stage = self.slides.stage
        result = stage.result
        plan = result.plan if result else None
        before = results[0] if self._highlighting and (results := self.slides.compared_results) else None
        if before and before.plan is not None and plan is not None:
            self.map.show_difference(before.case, before.plan, stage.case, plan, keep_level_colours=True)
        else:
            self.map.show_case(stage.case, plan, stale=stage.stale)
        self.map.set_marked_sites(stage.marked_sites)
        if not stage.scenario.solved:
            self.map.set_notice("Solving…" if stage.case.sites else "This network has no sites yet")
        else:
            self.map.set_notice(" ".join(result.reasons[:1]) if result and plan is None else "")
