import pytest
from PySide6.QtWidgets import QWidget

from edgeplanner.gui.network.commands import NetworkCommands


@pytest.fixture
def commands(qtbot, workspace):
    qtbot.addWidget(owner := QWidget())
    yield NetworkCommands(workspace, owner)
