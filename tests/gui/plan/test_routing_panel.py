from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from edgeplanner.domain.project import Project
from edgeplanner.domain.result import Result
from edgeplanner.gui.network.commands import NetworkCommands
from edgeplanner.gui.plan.routing_panel import PlanPanel
from edgeplanner.gui.state.workspace import Workspace
from tests.domain.ring import PLAN, RING
from tests.gui.driving import column_of, shown


def test_a_links_worst_delay_counts_the_hardening_of_its_segments(qtbot):
    workspace, result = Workspace(Project.of(RING)), Result(RING, "fast", "optimal", PLAN)
    workspace.set_result(result, None)
    qtbot.addWidget(owner := QWidget())
    table = shown(qtbot, PlanPanel(workspace, NetworkCommands(workspace, owner), QAction(owner))).table
    worst = [row[column_of(table, "At worst (ms)")] for row in table.shown_rows()]
    assert worst == result.evaluation.ap_worst_delay_ms.tolist() == [11, 6]
