"""The import dialog's choice of dates in a delay log, and of how often the promised delay should hold."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from edgeplanner.gui.importing.fields import Choice, Form
from edgeplanner.gui.widgets.text import plain_tooltip

_COVERAGES = (0.5, 0.8, 0.9, 0.95, 0.98, 0.99)


class CalibrationFields(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.since = _date_field("the start", "The first date to use, such as 2024-03-31, or 2024-03-31 14:00. UTC.")
        self.until = _date_field("the end", "The first date to leave out. Keep the later part to replay the plan on.")
        self.coverage = Choice(
            [("As the percentile gives", None), *((f"{share:.0%} of the time", share) for share in _COVERAGES)],
            "Chooses the worst-case percentile and Γ so that each AP's promised worst delay holds this often, "
            "judged on later parts of the log than it is fitted on.",
        )
        form = Form(self)
        for label, field in (("Use the log since", self.since), ("Until", self.until)):
            form.add_field(label, field)
            field.textEdited.connect(self.changed)
        form.add_field("Promise should hold", self.coverage)
        self.coverage.changed.connect(self.changed)

    def values(self) -> dict[str, Any]:
        """Arguments of ImportOptions."""
        dates = {"since": self.since.text().strip() or None, "until": self.until.text().strip() or None}
        return {**dates, "coverage": self.coverage.currentData()}


def _date_field(otherwise: str, tip: str) -> QLineEdit:
    field = QLineEdit(placeholderText=f"{otherwise}, or YYYY-MM-DD")
    field.setToolTip(plain_tooltip(tip))
    return field
