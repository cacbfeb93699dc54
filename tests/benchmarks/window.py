"""How quickly the window opens and answers, and how long its event loop ever stalls.

    python tests/benchmarks/window.py [LARGE_CASE]

Without LARGE_CASE, a generated 200×50 case stands in. On a machine with no display it runs offscreen.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median

import psutil

LAUNCHES = 3
BUDGETS = (2, 4, 6, 8, 10, 3, 5, 7, 9)
STALL_TARGET_MS = 100


def until(condition, seconds=120):
    from PySide6.QtCore import QEventLoop, QTimer

    loop, poll, deadline = QEventLoop(), QTimer(interval=2), time.perf_counter() + seconds
    poll.timeout.connect(lambda: loop.quit() if condition() or time.perf_counter() > deadline else None)
    poll.start()
    loop.exec()
    poll.stop()
    if not condition():
        raise TimeoutError("The window did not get there.")


def pause(seconds):
    end = time.perf_counter() + seconds
    until(lambda: time.perf_counter() >= end)


def longest_stall(work):
    """A timer that should fire every millisecond notes the longest time, in seconds, that it had to wait."""
    from PySide6.QtCore import Qt, QTimer

    ticks = [time.perf_counter()]
    heartbeat = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    heartbeat.timeout.connect(lambda: ticks.append(time.perf_counter()))
    heartbeat.start()
    work()
    heartbeat.stop()
    return max(later - earlier for earlier, later in pairwise([*ticks, time.perf_counter()]))


def shows_answer(window):
    """Whether the page has drawn the plan for the inputs on screen."""
    return window.workspace.scenario.solved and window.map.up_to_date and window.map.view.is_settled


def report_launch():
    """Run the real command, and print the moments of its first paint and of its first plan on the map."""
    from edgeplanner.gui.app import prepare_qt

    prepare_qt()
    from PySide6.QtCore import QEvent, QObject, QTimer
    from PySide6.QtWidgets import QApplication

    from edgeplanner.cli import main
    from edgeplanner.gui import launch

    class FirstPaint(QObject):
        def eventFilter(self, window, event):
            if event.type() == QEvent.Type.Paint:
                window.removeEventFilter(self)
                QTimer.singleShot(0, lambda: finish(window))
            return False

    def finish(window):
        print(time.time())
        stall = longest_stall(lambda: until(lambda: shows_answer(window)))
        print(time.time(), stall)
        QApplication.exit()

    def watched(*arguments, open_window=launch.open_window):
        window = open_window(*arguments)
        window.installEventFilter(FirstPaint(window))
        return window

    launch.open_window = watched
    main([])


def launch_rows():
    def launch():
        start = time.time()
        output = subprocess.run([sys.executable, __file__, "--launch"], capture_output=True, text=True, check=True)
        painted, planned, stall = map(float, output.stdout.split())
        return painted - start, planned - start, stall

    launch()  # fills the disk's cache, and compiles the solver's kernels if this is the first run ever
    launches = [launch() for _ in range(LAUNCHES)]
    painted, planned, stall = (1000 * median(times) for times in zip(*launches, strict=True))
    yield "Launch to the painted window", painted, 2000
    yield "Launch to the showcase's plan on the map", planned, None
    yield "Longest stall between the two", stall, STALL_TARGET_MS


def edit_rows(window):
    window.documents.open("paper")
    until(lambda: shows_answer(window) and not window.solver.busy)
    times = []
    for budget in BUDGETS:
        start = time.perf_counter()
        window.sidebar.form.fields["budget"].submit(str(budget))
        until(lambda: shows_answer(window))
        times.append(1000 * (time.perf_counter() - start))
        until(lambda: not window.solver.busy)
    yield f"10×10 sample: edit to recoloured map, median of {len(times)}", median(times), 1000
    yield "10×10 sample: edit to recoloured map, slowest", max(times), 1000


def cancel_rows(window):
    """The published MILP spends long stretches inside HiGHS, so it is the hardest to stop."""
    from edgeplanner.domain.project import SolveOptions

    window.workspace.edit_scenario("Method", options=SolveOptions("e-rddu"))
    pause(3)
    process = psutil.Process(window.solver.runner.process_id)
    start = last_work = time.perf_counter()
    window.solver.cancel()
    with contextlib.suppress(psutil.NoSuchProcess):
        while time.perf_counter() < start + 1.5:
            used = sum(process.cpu_times())
            pause(0.02)
            if sum(process.cpu_times()) > used:
                last_work = time.perf_counter()
    yield "Cancel to the solver's last use of the processor", 1000 * (last_work - start), 500
    window.workspace.undo_stack.undo()
    window.workspace.request_solve()
    until(lambda: not window.solver.busy)


def large_case_steps(window, source, folder):
    from PySide6.QtCore import Qt

    from edgeplanner.gui.theme import set_theme

    workspace, form, show = window.workspace, window.sidebar.form, window.tabs.show_panel

    def drag():
        for step in range(40, 20, -1):
            form.sliders["budget"].setValue(step)
            pause(0.016)

    def fill_column():
        table = show("Links").table
        table.selectAll()
        table.model().setData(table.model().index(0, 8), "*0.9")

    def save():
        workspace.path = folder / "large.edgeplan"
        window.documents.save()

    def duplicate():
        workspace.edit_project("Duplicate", workspace.project.with_duplicate(0, "Copy"))
        form.fields["load_impact"].submit("0.08")

    def open_case():
        workspace.undo_stack.setClean()
        window.documents.open(source)

    yield "open and solve", open_case
    yield "drag the budget slider", drag
    yield "edit the load effect of every link", lambda: form.fields["load_impact"].submit("0.09")
    yield "open the links table", lambda: show("Links")
    yield "sort it", lambda: show("Links").table.sortByColumn(7, Qt.SortOrder.DescendingOrder)
    yield "filter it", lambda: (show("Links").filter.setText("1"), pause(0.1), show("Links").filter.clear())
    yield "select and edit all its rows", fill_column
    yield "undo", lambda: (workspace.select(), workspace.undo_stack.undo())
    yield "take an edge node out of service", lambda: (
        workspace.select([workspace.case.ens[0].id]), window.network.take_out.trigger()
    )  # fmt: skip
    yield "duplicate the scenario and edit it", duplicate
    for title in ("Scenarios", "Compare scenarios", "Explain", "Actual cost", "Schemes", "Sweeps", "Plan"):
        yield f"open the {title} tab", lambda title=title: show(title)
    yield "autosave", window.autosave.save_now
    yield "save the project", save
    yield "reopen the project", lambda: window.documents.open(workspace.path)
    yield "change the theme", lambda: set_theme("dark")


def stall_rows(window, source, folder):
    def finish(step):
        step()
        pause(0.5)
        until(lambda: not window.solver.busy and shows_answer(window))

    for name, step in large_case_steps(window, source, folder):
        longest = longest_stall(partial(finish, step))
        yield f"{window.workspace.project.base.name}, longest stall: {name}", 1000 * longest, STALL_TARGET_MS


def print_rows(rows):
    for name, measured, target in rows:
        against = f"{target:,} | {measured / target:.2f}" if target else " | "
        print(f"| {name} | {measured:,.0f} | {against} |", flush=True)


def main(folder):
    os.environ["EDGEPLANNER_HOME"] = str(folder)
    print("| measure | ms | target, ms | ratio |\n| --- | ---: | ---: | ---: |")
    print_rows(launch_rows())

    from edgeplanner.domain.generator import generate_case
    from edgeplanner.files.case_folder import write_case_folder
    from edgeplanner.gui.launch import keep_responsive, open_window
    from edgeplanner.gui.shell.documents import read_source

    source = Path(sys.argv[1]) if sys.argv[1:] else folder / "large"
    if not sys.argv[1:]:
        write_case_folder(generate_case(200, 50, links_per_ap=20), source)
    window = open_window(*read_source("paper"))
    window.resize(1366, 768)
    keep_responsive(window)
    try:
        print_rows(edit_rows(window))
        print_rows(cancel_rows(window))
        print_rows(stall_rows(window, source, folder))
    finally:
        window.shutdown()


if __name__ == "__main__":
    if sys.argv[1:] == ["--launch"]:
        report_launch()
    else:
        with tempfile.TemporaryDirectory() as temporary:
            main(Path(temporary))
