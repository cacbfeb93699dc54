"""Making sure that what leaves the window is the settled plan, or that the user knows that it is not."""

from __future__ import annotations

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QProgressDialog

from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import owning_widget

_POLL_MS = 20


def ready_to_export(owner: QObject, workspace: Workspace) -> bool:
    """Wait for a plan that is on its way. Ask before a stale or unsettled one is used. Read the result afterwards."""
    if workspace.answer_coming:
        _wait_for_the_solver(owner, workspace)
    result = workspace.result
    if result is None or result.plan is None:
        dialogs.show_error(owning_widget(owner), "Nothing was exported", "These inputs have no plan.")
        return False
    if workspace.stale:
        title, problem = "Stale plan", "This plan was made for earlier inputs."
    elif workspace.scenario_unsettled:
        title, problem = "Not settled", "This plan is not settled yet, so another solve may list other purchases."
    else:
        return True
    question = f"{problem} Export it all the same?"
    return dialogs.ask_choice(owning_widget(owner), title, question, ("Export", "Cancel")) == "Export"


def _wait_for_the_solver(owner: QObject, workspace: Workspace) -> None:
    dialog = QProgressDialog("Settling the plan…", "Stop waiting", 0, 0, owning_widget(owner))
    dialog.setWindowTitle("Export")
    dialog.setWindowModality(Qt.WindowModality.WindowModal)
    dialog.canceled.connect(dialog.reject)
    poll = QTimer(dialog, interval=_POLL_MS)
    poll.timeout.connect(lambda: None if workspace.answer_coming else dialog.accept())
    poll.start()
    dialog.exec()
    poll.stop()
    dialog.deleteLater()
