import gc
import threading
import time
from dataclasses import dataclass, field, replace

import psutil
import pytest
from PySide6.QtCore import QEvent, QLoggingCategory

from edgeplanner.domain.case import Case
from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.project import Project, without_hardening
from edgeplanner.gui.app import ensure_application
from edgeplanner.gui.state.preferences import preferences
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.theme import set_theme
from tests.gui.driving import wait_until_idle

# These belong to the libraries, and end with the test run.
SHARED_PROCESSES = ("QtWebEngineProcess", "resource_tracker")


@pytest.fixture(scope="session")
def qapp():
    application = ensure_application()
    QLoggingCategory.setFilterRules("")  # a failing test shows Qt's warnings
    return application


def own_processes():
    found = set()
    for child in psutil.Process().children(recursive=True):
        try:
            command = " ".join(child.cmdline())
        except psutil.Error:
            continue
        if command and not any(name in command for name in SHARED_PROCESSES):
            found.add(child)
    return found


def own_threads():
    return {thread for thread in threading.enumerate() if not thread.name.startswith("Dummy")}


@pytest.fixture(autouse=True)
def clean_desktop(qapp, tmp_path, monkeypatch):
    """Give each test its own preferences, and fail it if it leaves a thread or a process behind."""
    monkeypatch.setenv("EDGEPLANNER_HOME", str(tmp_path / "home"))
    preferences().setValue("vary_assumptions", False)  # it would start a process of its own
    threads, processes = own_threads(), own_processes()
    # As in the application, garbage that may hold Qt objects is collected on the main thread only.
    gc.disable()
    yield
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()
    set_theme("light")
    deadline = time.monotonic() + 3
    while (leaked := (own_threads() - threads) | (own_processes() - processes)) and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not leaked


@dataclass
class Answers:
    """What the user will say to the next dialogs, and what they have been told."""

    paths: list = field(default_factory=list)
    texts: list = field(default_factory=list)
    choices: list = field(default_factory=list)
    questions: list = field(default_factory=list)
    errors: list = field(default_factory=list)

    def choose(self, parent, title, question, choices):
        self.questions.append(question)
        choice = self.choices.pop(0)
        assert choice in choices
        return choice


@pytest.fixture
def answers(monkeypatch):
    given = Answers()
    for name in ("ask_save_path", "ask_open_path", "ask_folder"):
        monkeypatch.setattr(dialogs, name, lambda *_: given.paths.pop(0))
    monkeypatch.setattr(dialogs, "ask_text", lambda *_: given.texts.pop(0))
    monkeypatch.setattr(dialogs, "ask_choice", given.choose)
    monkeypatch.setattr(dialogs, "show_error", lambda parent, title, message, details="": given.errors.append(message))
    return given


@pytest.fixture(scope="session")
def small_case():
    return generate_case(4, 3)


@pytest.fixture
def workspace(small_case):
    return Workspace(Project.of(small_case))


@pytest.fixture(scope="session")
def small_results(small_case):
    from edgeplanner.optimize import solve

    return solve(small_case), replace(solve(without_hardening(small_case)), case=small_case)


@pytest.fixture
def make_window(qtbot):
    """Opens the real window on a case, a project, a path or a sample's name, and waits for its first answer."""
    from edgeplanner.gui.launch import open_window
    from edgeplanner.gui.shell.documents import read_source

    windows = []

    def make(source, auto_solve=True, page="Routing"):  # the opening page would start a process of its own
        preferences().setValue("auto_solve", auto_solve)
        if page and not preferences().contains("layout/tab"):
            preferences().setValue("layout/tab", page)
        project = Project.of(source) if isinstance(source, Case) else source
        window = open_window(project) if isinstance(project, Project) else open_window(*read_source(source))
        windows.append(window)
        window.resize(1366, 730)
        window.activateWindow()
        wait_until_idle(qtbot, window.solver)
        return window

    yield make
    for window in windows:
        window.shutdown()
        window.hide()
        window.deleteLater()


@pytest.fixture
def solved_workspace(workspace, small_results):
    workspace.set_result(*small_results)
    return workspace
