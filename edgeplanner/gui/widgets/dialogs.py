"""The small questions and messages that the window puts to its user."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QLabel, QMessageBox, QWidget

from edgeplanner.gui.state.preferences import preferences

_TEXT_BOX_LETTERS = 56


def show_error(parent: QWidget | None, title: str, message: str, details: str = "") -> None:
    box = _message_box(parent, QMessageBox.Icon.Warning, title, message)
    box.setDetailedText(details)
    box.exec()
    box.deleteLater()


def show_information(parent: QWidget | None, title: str, message: str) -> None:
    box = _message_box(parent, QMessageBox.Icon.NoIcon, title, message)
    box.exec()
    box.deleteLater()


def ask_choice(parent: QWidget | None, title: str, question: str, choices: Sequence[str]) -> str:
    """One of the choices. The first is the default, and the last is what Escape gives."""
    box = _message_box(parent, QMessageBox.Icon.Question, title, question)
    role = QMessageBox.ButtonRole
    roles = [role.AcceptRole, *[role.DestructiveRole] * (len(choices) - 2), role.RejectRole]
    buttons = [box.addButton(choice, each) for choice, each in zip(choices, roles, strict=True)]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    box.deleteLater()
    return next((choice for choice, b in zip(choices, buttons, strict=True) if b is box.clickedButton()), choices[-1])


def ask_text(parent: QWidget | None, title: str, prompt: str, text: str = "") -> str | None:
    dialog = QInputDialog(_window_of(parent))
    dialog.setWindowTitle(title)
    dialog.setLabelText(prompt)
    dialog.setTextValue(text)
    dialog.resize(dialog.fontMetrics().averageCharWidth() * _TEXT_BOX_LETTERS, 0)
    for label in dialog.findChildren(QLabel):
        label.setTextFormat(Qt.TextFormat.PlainText)
    accepted = dialog.exec()
    dialog.deleteLater()
    return dialog.textValue() if accepted else None


def ask_save_path(parent: QWidget | None, title: str, suggested_name: str, name_filter: str) -> Path | None:
    dialog = _file_dialog(parent, title, name_filter)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(Path(suggested_name).suffix)
    dialog.selectFile(re.sub(r'[\\/:*?"<>|\x00-\x1f]', "-", suggested_name))
    return _chosen_path(dialog)


def ask_open_path(parent: QWidget | None, title: str, name_filter: str) -> Path | None:
    dialog = _file_dialog(parent, title, name_filter)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _chosen_path(dialog)


def ask_folder(parent: QWidget | None, title: str) -> Path | None:
    dialog = _file_dialog(parent, title, "")
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return _chosen_path(dialog)


def _message_box(parent: QWidget | None, icon: QMessageBox.Icon, title: str, message: str) -> QMessageBox:
    box = QMessageBox(_window_of(parent))
    box.setIcon(icon)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(message)
    return box


def _file_dialog(parent: QWidget | None, title: str, name_filter: str) -> QFileDialog:
    return QFileDialog(_window_of(parent), title, str(preferences().value("folder", str(Path.home()))), name_filter)


def _window_of(parent: QWidget | None) -> QWidget | None:
    """A dialog would take on the style rules of the table or tabs that it was opened from."""
    return parent.window() if parent else None


def _chosen_path(dialog: QFileDialog) -> Path | None:
    accepted = dialog.exec()
    dialog.deleteLater()
    if not accepted:
        return None
    path = Path(dialog.selectedFiles()[0])
    preferences().setValue("folder", str(path.parent))
    return path
