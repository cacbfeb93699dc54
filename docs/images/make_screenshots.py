"""Take the manual's pictures, by driving the real window at 1366×768.

    python docs/images/make_screenshots.py                          writes docs/images/*.png
    python docs/images/make_screenshots.py --all FOLDER [CASE...]   every view, menu and dialog, in both themes

A CASE is a case folder, a project file or a sample's name. On a machine with no display it runs offscreen.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, QSize, QTimer, QUrl
from PySide6.QtWebEngineWidgets import QWebEngineView
from PySide6.QtWidgets import QApplication, QMenu, QToolButton, QWidget

from edgeplanner.domain.project import Project
from edgeplanner.files.plan_csv import write_plan
from edgeplanner.gui.app import ensure_application
from edgeplanner.gui.importing import ImportDialog
from edgeplanner.gui.launch import open_window
from edgeplanner.gui.map import MapView
from edgeplanner.gui.plan.budget_cut import add_cut_scenario
from edgeplanner.gui.selfcheck import wait_until
from edgeplanner.gui.shell.documents import read_source
from edgeplanner.gui.shell.window import MainWindow
from edgeplanner.gui.widgets.theme import THEMES, set_theme

HERE = Path(__file__).resolve().parent
SAMPLE = HERE.parents[1] / "resources/samples/americas"
SCREEN = QSize(1366, 768)
PAINT_SECONDS = 0.4
PATIENCE_SECONDS = 600
KEPT_SHARE, FITTED_UNTIL = 0.6, "2025-03-06"
DIALOGS = ("Duplicate", "Online Map Tiles", "About")

Views = Iterator[tuple[str, QWidget]]  # each is ready for its picture until the next is asked for


def settle(condition):
    """Wait until the condition has held for long enough to be painted."""
    since = time.monotonic()

    def held():
        nonlocal since
        since = since if condition() else time.monotonic()
        return time.monotonic() - since > PAINT_SECONDS

    wait_until(held, "The window did not come to rest.", PATIENCE_SECONDS)


def rest(window: MainWindow) -> MainWindow:
    runners = window.study.runner, getattr(window.tabs.current_panel, "runner", window.study.runner)
    settle(lambda: window.map.view.is_settled and not (window.solver.busy or any(each.running for each in runners)))
    return window


def tab(window: MainWindow, title: str) -> MainWindow:
    window.tabs.show_panel(title)
    return rest(window)


def tutorial_views(window: MainWindow, scratch: Path) -> Views:
    """The tutorial's three jobs, in its order."""
    workspace = window.workspace
    window.tips.dismiss.click()
    tab(window, "Actual cost")
    window.study.start()
    yield "window", rest(window)

    add_cut_scenario(workspace, workspace.result.plan, KEPT_SHARE * workspace.case.parameters.budget)
    yield "cut", tab(window, "Purchases")
    yield from presentation_view(window)

    workspace.switch_scenario(0)
    rest(window)
    ens = workspace.case.ens
    window.tabs.show_panel("Outages").show_failure([next((en for en in ens if en.name == "Dallas"), ens[0]).id])
    yield "outage", rest(window)


def measured_views(window: MainWindow, scratch: Path) -> Views:
    dialog = ImportDialog([SAMPLE / "sites.csv", SAMPLE / "synthetic_delays.csv.gz"], window)
    dialog.resize(1200, 690)
    dialog.show()
    settle(lambda: not dialog.is_busy)
    form = dialog.form
    form.name.setText("Practice network")
    form.calibration.until.setText(FITTED_UNTIL)
    form.times.setCurrentIndex(form.times.findData("one-way"))
    form.times.changed.emit()
    form.setCurrentIndex(2)
    settle(lambda: not dialog.is_busy and dialog.pane.map.is_settled)
    yield "import", dialog
    dialog.import_button.click()
    settle(lambda: dialog.case is not None)
    window.workspace.open(Project.of(dialog.case))
    rest(window).study.start()
    yield "replay", tab(window, "Replay")
    yield from report_view(window, scratch)


def report_view(window: MainWindow, scratch: Path) -> Views:
    exports, path = window.report_exports, scratch / "report.html"
    exports.export_to(path, ".html")
    settle(lambda: exports.progress is None)
    window.status.clearMessage()
    browser, loaded = QWebEngineView(), []
    browser.loadFinished.connect(loaded.append)
    browser.resize(SCREEN)
    browser.load(QUrl.fromLocalFile(path))
    browser.show()
    settle(lambda: loaded)
    yield "report", browser
    browser.close()


def presentation_view(window: MainWindow) -> Views:
    window.present.trigger()
    shown = window.presentation
    shown.showNormal()
    shown.resize(SCREEN)
    settle(lambda: shown.map.is_settled and not shown.slides.solver.busy and not shown.distribution.runner.running)
    yield "presentation", shown
    shown.close()


def other_views(window: MainWindow, scratch: Path) -> Views:
    """What the manual has no picture of. It goes on from the two scenarios that `tutorial_views` leaves."""
    base, fields = window.workspace.project.scenarios[0].result, window.sidebar.form.fields
    write_plan(base.case, base.plan, scratch / "plan.csv")
    window.tabs.show_panel("Check a plan").load(scratch / "plan.csv")
    for title in window.tabs.titles:
        if title in ("Schemes", "Sweeps"):
            window.tabs.show_panel(title).run_button.click()
        yield f"page {title}", tab(window, title)
        for button in window.tabs.current_panel.findChildren(QToolButton):
            if button.menu() and button.isVisible():
                yield from menu_view(f"menu {title} {button.text()}", button.menu())
    for page in window.tabs.show_panel("Explain").pages.buttons:
        page.click()
        yield f"explain {page.text()}", rest(window)
    window.map.editing.setChecked(True)
    yield "editing", tab(window, "Sites")
    window.map.editing.setChecked(False)
    fields["max_delay_ms"].submit(f"{0.6 * base.evaluation.ap_worst_delay_ms.max():.3g}")
    yield "infeasible", tab(window, "Purchases")
    window.workspace.undo_stack.undo()
    window.solver.set_auto_solve(False)
    fields["uncertainty_budget"].submit("1.5")
    fields["budget"].submit("-1")
    yield "stale", tab(window, "Schemes")
    window.solver.set_auto_solve(True)
    for action in window.menuBar().actions():
        yield from menu_view("menu " + action.iconText(), action.menu())


def menu_view(name: str, menu: QMenu) -> Views:
    menu.popup(QPoint(0, 0))
    yield name, menu
    menu.close()
    for action in menu.actions():
        if action.menu():
            yield from menu_view(f"{name} {action.iconText()}", action.menu())


def shoot_dialogs(window: MainWindow, save) -> None:
    """A dialog holds up its caller, so its picture is taken from inside."""

    def shoot(name):
        dialog = QApplication.activeModalWidget()
        save(f"dialog {name}", dialog)
        dialog.close()

    actions = [action for menu in window.menuBar().actions() for action in menu.menu().actions()]
    for name in (*DIALOGS, "New Network"):  # which asks about unsaved work
        QTimer.singleShot(100, partial(shoot, name))
        next(action for action in actions if action.iconText().startswith(name)).trigger()


def save_picture(folder: Path, themes: dict[str, str], name: str, widget: QWidget) -> None:
    for theme, ending in themes.items():
        set_theme(theme)
        settle(lambda: all(view.is_settled for view in widget.findChildren(MapView)))
        path = folder / f"{'-'.join(name.replace('▾', '').lower().split())}{ending}.png"
        if not widget.grab().save(str(path)):
            raise SystemExit(f"{path} could not be written.")
        print(path, flush=True)


def shoot(source: str, folder: Path, everything: bool) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    save = partial(save_picture, folder, {name: f"-{name}" for name in THEMES} if everything else {"light": ""})
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["EDGEPLANNER_HOME"] = scratch
        window = open_window(*read_source(source))
        window.resize(SCREEN)
        try:
            for view in tutorial_views(window, Path(scratch)):
                save(*view)
            if everything:
                for view in other_views(window, Path(scratch)):
                    save(*view)
                shoot_dialogs(window, save)
            if source == SAMPLE.name:
                for view in measured_views(window, Path(scratch)):
                    save(*view)
        finally:
            window.shutdown(keep_autosave=False)
            window.hide()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--all", type=Path, metavar="FOLDER", help="where to put a folder of pictures for each case")
    parser.add_argument("cases", nargs="*", metavar="CASE")
    arguments = parser.parse_args()
    if arguments.cases and not arguments.all:
        parser.error("a CASE needs --all FOLDER")
    ensure_application()
    for source in arguments.cases or ["americas"]:
        shoot(source, arguments.all / Path(source).stem if arguments.all else HERE, bool(arguments.all))


if __name__ == "__main__":
    main()
