"""What a topology is used for in the import dialog, and how it is read."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QFormLayout

from edgeplanner.gui.importing.fields import Choice, PathField
from edgeplanner.gui.importing.file_fields import FileFields
from edgeplanner.importing.sources import EDGE_FIELDS, NODE_FIELDS, SPAN_FIELDS, Source

_USES = [("Delays only", False), ("Shared segments", True)]
_TIP = (
    "With shared segments, the edges are what is hardened, and a spike on one hits every link across it. "
    "With no topology chosen, they come from the file of sites."
)


class TopologyFields(FileFields):
    """`use` stands apart in the form, because it also applies to edges that are in the file of sites."""

    def __init__(self, field: PathField) -> None:
        self.use = Choice(_USES, _TIP)
        super().__init__(field, {**EDGE_FIELDS, **SPAN_FIELDS, **NODE_FIELDS})
        self.use.changed.connect(self._show_use)
        self.use.changed.connect(self.changed)
        self._show_use()

    def use_as_segments(self) -> None:
        self.use.offer(_USES, True)
        self._show_use()

    def values(self, sites: Source, **others: Any) -> dict[str, Any]:
        """The option `topology` or `backbone`."""
        if not self.use.currentData():
            source = self.source(**others)
            columns = tuple(choice for choice in self.columns.choices if choice[0] not in SPAN_FIELDS)
            return {"topology": source and replace(source, columns=columns)}
        return {
            "backbone": Source(self.field.path or sites.path, self.columns.choices, self.sheet.currentData(), **others)
        }

    def start_afresh(self) -> None:
        super().start_afresh()
        self._show_use()

    def _show_use(self) -> None:
        form, as_segments = self.columns.layout(), bool(self.use.currentData())
        for name in SPAN_FIELDS if isinstance(form, QFormLayout) else ():
            form.setRowVisible(self.columns.boxes[name], as_segments)  # type: ignore[union-attr]
        self.setVisible(as_segments or self.field.path is not None)
