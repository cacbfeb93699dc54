import threading
import time
from importlib import import_module

from PySide6.QtWidgets import QDialog

from edgeplanner.gui.shell import pages
from edgeplanner.gui.state.background import BackgroundCall, wait_for


def test_only_the_latest_call_is_heard(qtbot, workspace):
    call, heard = BackgroundCall(workspace), []
    call.start(lambda: "first", heard.append)
    call.start(lambda: 1 / 0, heard.append)
    qtbot.waitUntil(lambda: not call.running)
    assert [type(future.exception()) for future in heard] == [ZeroDivisionError]


def test_an_answer_does_not_cut_into_a_command_that_is_waiting(qtbot, workspace):
    call, heard, dialog = BackgroundCall(workspace), [], QDialog(modal=True)
    qtbot.addWidget(dialog)
    call.start(lambda: "read", lambda future: heard.append(future.result()))
    wait_for(time.sleep, 0.1)
    dialog.show()
    qtbot.wait(50)
    assert not heard
    dialog.reject()
    qtbot.waitUntil(lambda: heard == ["read"])


def test_a_pages_module_is_imported_on_the_windows_thread(make_window, small_case, monkeypatch):
    window, threads = make_window(small_case, auto_solve=False), []
    monkeypatch.setattr(
        pages, "import_module", lambda name: threads.append(threading.current_thread()) or import_module(name)
    )
    window.tabs.show_panel("Sweeps")
    assert set(threads) == {threading.main_thread()}
