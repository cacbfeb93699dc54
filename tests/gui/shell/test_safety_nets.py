import subprocess
import sys
import threading

import psutil
import pytest
from PySide6.QtCore import QTimer

from edgeplanner.cli import main
from edgeplanner.files.project_file import write_project
from edgeplanner.files.recovery import abandoned_copies
from edgeplanner.gui.shell.crashes import CrashGuard, log_path
from edgeplanner.gui.state.preferences import data_folder

# The real command, with an edit made once the first plan is in.
WORK_UNTIL_KILLED = """
import sys
from edgeplanner.cli import main
from edgeplanner.gui import launch

def open_window(*arguments, real=launch.open_window):
    window = real(*arguments)
    window.autosave.timer.setInterval(10)
    window.workspace.unhardened_changed.connect(lambda: window.workspace.change_settings({"budget": 33}))
    print(window.workspace.scenario.name, flush=True)
    window.workspace.unhardened_changed.connect(
        lambda: print([name for name in ("pyomo", "numba", "highspy") if name in sys.modules], flush=True)
    )
    return window

launch.open_window = open_window
main(sys.argv[1:])
"""


def running(processes):
    def is_running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return list(filter(is_running, processes))


def test_a_killed_window_leaves_no_process_and_its_work_is_recovered(qtbot, make_window, workspace, answers, tmp_path):
    path, recovery = tmp_path / "work.edgeplan", data_folder() / "recovery"
    project = workspace.project.with_duplicate(0, "Mine").with_duplicate(0, "Other")
    write_project(project, path)
    command = [sys.executable, "-c", WORK_UNTIL_KILLED, path, "--scenario", "mine"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline().strip() == "Mine"
            assert process.stdout.readline().strip() == "[]", "the window's process must not load a solver"
            qtbot.waitUntil(lambda: any(b"33.0" in copy.read_bytes() for copy in recovery.glob("*.edgeplan")))
            qtbot.waitUntil(lambda: any(recovery.glob("*.json")))
            assert not abandoned_copies(recovery)
            family = psutil.Process(process.pid).children(recursive=True)
        finally:
            process.kill()
    assert len(family) >= 2
    qtbot.waitUntil(lambda: not running(family))

    window = make_window("paper", auto_solve=False)
    answers.choices += ["Later", "Recover", "Discard"]
    window.autosave.offer_recovery()
    assert window.workspace.path is None
    window.autosave.offer_recovery()
    assert "work.edgeplan" in answers.questions[-1]
    assert (window.workspace.case.parameters.budget, window.workspace.path) == (33, path.resolve())
    assert window.workspace.modified and not abandoned_copies(recovery)
    assert window.close()
    assert not list(recovery.glob("*.edgeplan"))


@pytest.mark.qt_no_exception_capture
@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_an_unexpected_error_is_shown_and_logged_from_any_thread(qtbot, answers):
    with CrashGuard():
        QTimer.singleShot(0, lambda: 1 / 0)
        qtbot.waitUntil(lambda: len(answers.errors) == 1)
        threading.Thread(target=lambda: {}["key"]).start()
        qtbot.waitUntil(lambda: len(answers.errors) == 2)
    assert "your work is still open" in answers.errors[0] and str(log_path()) in answers.errors[0]
    assert all(word in log_path().read_text() for word in ("Traceback", "ZeroDivisionError", "KeyError"))


def test_the_command_refuses_a_missing_case_before_any_window(capsys):
    assert main(["no-such-case"]) == 2
    assert "americas" in capsys.readouterr().err
