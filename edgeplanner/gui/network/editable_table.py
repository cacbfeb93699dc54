"""A sheet of sites, links or segments that edits like a spreadsheet."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Collection
from typing import Any

from PySide6.QtCore import QAbstractItemModel, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QApplication,
    QComboBox,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.provenance import ASSUMED
from edgeplanner.domain.wording import counted, listed
from edgeplanner.files.cells import format_cell
from edgeplanner.gui.network.columns import Cell, Column, Sheet, unused_columns
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import attempt, command
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.rows_model import Index, RowsModel
from edgeplanner.gui.widgets.text import plain_tooltip
from edgeplanner.gui.widgets.theme import current_theme
from edgeplanner.maps.network_data import same_network

_CHECK, _EDIT, _DISPLAY = int(Qt.ItemDataRole.CheckStateRole), int(Qt.ItemDataRole.EditRole), 0
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE, _CHECKABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable, _READ_ONLY | Qt.ItemFlag.ItemIsUserCheckable
_FONT, _INK, _TINT, _TOOLTIP = (
    int(role)
    for role in (
        Qt.ItemDataRole.FontRole,
        Qt.ItemDataRole.ForegroundRole,
        Qt.ItemDataRole.BackgroundRole,
        Qt.ItemDataRole.ToolTipRole,
    )
)
_TINT_ALPHA = 0.12
_MOST_NAMED = 8
_ORIGIN_TIPS = {
    "measured": "Measured.",
    "estimated": "Assumed: estimated from other figures, and not measured. Type a value to make it your own.",
    "default": "Assumed: a default, since nobody gave a value. Type one to make it your own.",
}
_ASSUMED_ROLE_TIP = "Assumed: the import chose this role, since the site list did not give it."


class _SheetModel(RowsModel):
    """Changes nothing itself: it passes on what was entered, and is given new rows once the case has changed."""

    entered = Signal(object, object, str)  # the row's key, the column, the text
    digits, rounding = 7, 1e-7

    def __init__(self) -> None:
        super().__init__()
        self.sheet: Sheet | None = None
        self.columns: list[Column] = []

    def text(self, value: Any, column: int) -> str:
        return "" if isinstance(value, bool) else super().text(value, column)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role in (_FONT, _INK, _TINT, _TOOLTIP):
            return self._marking(index, role) or super().data(index, role)
        if role not in (_CHECK, _EDIT):
            return super().data(index, role)
        value = self.value(index.row(), index.column())
        if role == _EDIT:
            return format_cell(value)
        return (Qt.CheckState.Checked if value else Qt.CheckState.Unchecked) if isinstance(value, bool) else None

    def _marking(self, index: Index, role: int) -> Any:
        """An assumed value is in italics on amber, and an impossible one in bold on red."""
        key, column = self.keys[self.order[index.row()]], self.columns[index.column()]
        applies = column.is_number or column.name == "role"
        if self.sheet is None or not applies or self.value(index.row(), index.column()) is None:
            return None
        origin, warning = self.sheet.origin(key, column), self.sheet.warning(key, column)
        if role == _TOOLTIP:
            tip = _ASSUMED_ROLE_TIP if column.name == "role" and origin in ASSUMED else _ORIGIN_TIPS.get(origin)
            return plain_tooltip("\n".join(filter(None, (warning, tip))))
        if not warning and origin not in ASSUMED:
            return None
        if role == _FONT:
            font = QFont()
            font.setItalic(origin in ASSUMED)
            font.setBold(bool(warning))
            return font
        colour = QColor(current_theme().bad if warning else current_theme().warning)
        if role == _TINT:
            colour.setAlphaF(_TINT_ALPHA)
        return colour

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role == Qt.ItemDataRole.ToolTipRole:
            return plain_tooltip(self.columns[section].help)
        return super().headerData(section, orientation, role)

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid() or index.column() >= len(self.columns):
            return _READ_ONLY
        kind = self.columns[index.column()].kind
        if kind == "fixed" or self.value(index.row(), index.column()) is None:
            return _READ_ONLY
        return _CHECKABLE if kind == "flag" else _EDITABLE

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        text = str(Qt.CheckState(value) == Qt.CheckState.Checked) if role == _CHECK else value
        self.entered.emit(self.keys[self.order[index.row()]], self.columns[index.column()], text)
        return True


class _CellEditors(QStyledItemDelegate):
    def __init__(self, table: SheetTable) -> None:
        super().__init__(table)
        self._table = table

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        case, column = self._table.sheet.case, self._table.sheet.columns[index.column()]
        if column.kind != "level":
            return QLineEdit(parent)
        box = QComboBox(parent)
        box.addItem("None", "")
        for level in range(column.name != "pinned_level", case.level_count + 1):
            box.addItem(case.level_name(level), str(level))
        box.setCurrentIndex(max(0, box.findText(index.data())))
        box.activated.connect(self._choose)
        return box

    def _choose(self) -> None:
        self.commitData.emit(self.sender())
        self.closeEditor.emit(self.sender())

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QLineEdit) and not editor.isModified():
            editor.setText(index.data(_EDIT))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        # An editor that is merely left must not copy its value down the selection.
        if isinstance(editor, QComboBox) and (
            self.sender() is editor or editor.currentText() != (index.data() or "None")
        ):
            model.setData(index, editor.currentData())
        elif isinstance(editor, QLineEdit) and editor.isModified():
            model.setData(index, editor.text())


class SheetTable(DataTable):
    """What is entered in one cell of a selection goes into the whole selection's rows."""

    warned = Signal(str)
    _fill_wanted = Signal(object, object, str)

    def __init__(self, workspace: Workspace, kind: type[Sheet]) -> None:
        self._model = _SheetModel()
        super().__init__(f"{kind.noun}s", model=self._model)
        self._workspace, self._kind = workspace, kind
        self.sheet = kind(Case((), ()))
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectItems)
        self.setItemDelegate(_CellEditors(self))
        self._model.entered.connect(self._enter)
        # Queued, so that the cell's editor has closed before the rows change or a message opens.
        self._fill_wanted.connect(self._fill_or_explain, Qt.ConnectionType.QueuedConnection)
        self.paste_action = command(self, "&Paste", self.paste)
        self.bind_key(QKeySequence.StandardKey.Paste, self.paste_action)
        tip = "Give one value to the current column in every selected row, or multiply them all."
        self.fill_action = command(self, "&Set values…", self._ask_to_fill, tip=tip)
        self.insertActions(self.actions()[1], [self.paste_action, self.fill_action])

    def show_case(self, case: Case) -> None:
        if same_network(case, self.sheet.case) and case.sites:
            return
        self.sheet = sheet = self._kind(case)
        self._model.sheet, self._model.columns = sheet, sheet.columns
        self.set_rows([column.title for column in sheet.columns], list(map(sheet.row, sheet.keys)), sheet.keys)

    def _enter(self, key: Any, column: Column, text: str) -> None:
        selected = self.selected_keys()
        self._fill_wanted.emit(frozenset(selected if key in selected else [key]), column, text)

    def _fill_or_explain(self, keys: Collection, column: Column, text: str) -> None:
        if not attempt(self, "Nothing was changed", self._fill, keys, column, text) and len(keys) == 1:
            # Enter has moved on, and a second try must not land in the next row.
            self._go_to(next((row for row, key in enumerate(self._shown_keys) if key in keys), -1))

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        # This hint is Enter's. Several rows that were filled at once stay selected.
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and len(self.selected_rows()) <= 1:
            self._go_to(self.currentIndex().row() + 1)

    def _go_to(self, row: int) -> None:
        if (index := self._model.index(row, self.currentIndex().column())).isValid():
            self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def _ask_to_fill(self) -> None:
        keys, position = self.selected_keys(), self.currentIndex().column()
        if not keys or position < 0 or self.sheet.columns[position].kind == "fixed":
            raise InputError("Select cells in the column that you want to change, then try again.")
        column = self.sheet.columns[position]
        hint = "\nEnter *1.2 to multiply each by 1.2." * column.is_number or "\nEnter yes or no." * (
            column.kind == "flag"
        )
        text = dialogs.ask_text(self, "Set values", f"{column.title} for {counted(len(keys), self.sheet.noun)}:{hint}")
        if text is not None:
            self._fill(set(keys), column, text)

    def _fill(self, keys: Collection, column: Column, text: str) -> None:
        label = f"Change {column.title[0].lower()}{column.title[1:]} of {counted(len(keys), self.sheet.noun)}"
        self._edit(label, lambda sheet: sheet.with_cells([(k, column, text) for k in sheet.keys if k in keys], keys))
        if len(keys) == 1 and (warning := self._kind(self._workspace.case).warning(next(iter(keys)), column)):
            self.warned.emit(f"{warning} It is kept as typed.")

    def paste(self) -> None:
        try:
            lines = list(csv.reader(io.StringIO(QApplication.clipboard().text(), newline=""), delimiter="\t"))
        except csv.Error:
            raise InputError("The clipboard does not hold a table. Copy cells from a spreadsheet.") from None
        if not lines:
            return
        if columns := self.sheet.columns_headed(lines[0]):
            self._paste_records(columns, lines)
        else:
            cells = self._cells_at_selection([line or [""] for line in lines])
            self._edit(f"Paste {counted(len(cells), 'cell')}", lambda sheet: sheet.with_cells(cells))

    def _paste_records(self, columns: list[Column | None], lines: list[list[str]]) -> None:
        before = self._workspace.case
        self._edit(f"Paste {self.sheet.noun}s", lambda sheet: sheet.with_records(columns, lines[1:]))
        notes = []
        if unused := unused_columns(columns, lines):
            titles = listed([column.title for column in self.sheet.columns])
            names = listed(unused, _MOST_NAMED)
            notes.append(f"Not used: {names}. The headings that this table takes, once each, are {titles}.")
        added = self._workspace.case.site_by_id.keys() - before.site_by_id.keys()
        if added and self._workspace.scenario_index == 0:
            for scenario in self._workspace.project.scenarios[1:]:
                if own := [site.id for site in scenario.changes.sites.added if site.id in added]:
                    names = listed(own, _MOST_NAMED)
                    notes.append(f"The scenario {scenario.name} keeps its own {names}. Use new ids to reach it.")
        if notes:
            dialogs.show_error(self, "Check what was pasted", "\n\n".join(notes))

    def _cells_at_selection(self, lines: list[list[str]]) -> list[Cell]:
        """A single row is repeated down the selection. Anything larger starts at its top left corner."""
        rows, columns, model = self.selected_rows(), self.selected_columns(), self._model
        if not rows:
            raise InputError("Select the cell to paste at, or copy the rows together with their headings.")
        if len(lines) == 1:
            lines = lines * len(rows)
        elif len(lines) != len(rows):
            rows = list(range(rows[0], rows[0] + len(lines)))
        if rows[-1] >= len(model.order) or columns[0] + max(map(len, lines)) > len(model.columns):
            raise InputError("The cells do not fit here. To add rows, copy them together with their headings.")
        return [
            (model.keys[model.order[row]], model.columns[position], text)
            for row, line in zip(rows, lines, strict=True)
            for position, text in enumerate(line, columns[0])
        ]

    def _edit(self, label: str, change: Callable[[Sheet], Case]) -> None:
        self._workspace.apply_edit(label, lambda case: change(self._kind(case)))
