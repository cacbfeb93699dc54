import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QLineEdit, QToolButton, QWidget

from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.theme import set_theme
from tests.gui.driving import shown


def inked_pixels(button):
    picture = button.grab().toImage()
    ground = picture.pixelColor(3, picture.height() // 2).lightness()
    points = ((x, y) for x in range(3, picture.width() - 3) for y in range(3, picture.height() - 3))
    return sum(abs(picture.pixelColor(x, y).lightness() - ground) > 50 for x, y in points)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_file_dialog_opened_from_a_table_has_arrows_that_can_be_seen(qtbot, theme):
    set_theme(theme)
    window, seen = shown(qtbot, QWidget()), {}

    def look():
        dialog = QApplication.activeModalWidget()
        try:
            for name in ("backButton", "forwardButton", "toParentButton"):
                button = dialog.findChild(QToolButton, name)
                button.setEnabled(True)
                seen[name] = inked_pixels(button)
            seen["height"] = dialog.findChild(QLineEdit, "fileNameEdit").height()
        finally:
            dialog.reject()

    QTimer.singleShot(0, look)
    assert dialogs.ask_save_path(DataTable(parent=window), "Export", "a.csv", "CSV files (*.csv)") is None
    assert seen.pop("height") >= QLineEdit().sizeHint().height()
    assert len(seen) == 3 and min(seen.values()) >= 15
