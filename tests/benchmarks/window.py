"""How quickly the window opens and answers, and how long its event loop ever stalls.

    python tests/benchmarks/window.py [LARGE_CASE]

Without LARGE_CASE, a generated 200×50 case stands in. On a machine with no display it runs offscreen.
Other programs lengthen a stall, so the processor time that the window's process used in it is given too.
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
    """A timer that should fire every millisecond notes its longest wait: in seconds, and in the process's own."""
    from PySide6.QtCore import Qt, QTimer

    def now():
        return time.perf_counter(), time.process_time()

    ticks = [now()]
    heartbeat = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    heartbeat.timeout.connect(lambda: ticks.append(now()))
    heartbeat.start()
    work()
    heartbeat.stop()
    return [max(later - earlier for earlier, later in pairwise(clock)) for clock in zip(*ticks, now(), strict=True)]


def stall_row(name, work):
    seconds, processor_seconds = longest_stall(work)
    return name, 1000 * seconds, STALL_TARGET_MS, 1000 * processor_seconds


def shows_answer(window):
    """Whether the page has drawn the plan for the inputs on screen."""
    drawn = window.map.up_to_date and window.map.view.is_settled
    return not window.documents.reading.running and window.workspace.scenario.solved and drawn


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
        stall, _ = longest_stall(lambda: until(lambda: shows_answer(window)))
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

    from edgeplanner.files.plan_csv import write_plan
    from edgeplanner.gui.shell.appearance import choose_theme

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

    def open_unasked(source):
        workspace.mark_saved(workspace.path, workspace.project)
        window.documents.open(source)

    def check_plan():
        panel = show("Check a plan")
        panel.load(folder / "plan.csv")
        until(lambda: not panel.reading.running)

    yield "open and solve", lambda: open_unasked(source)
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
    for title in ("Scenarios", "Compare scenarios", "Explain", "Actual cost", "Schemes", "Sweeps", "Routing"):
        yield f"open the {title} tab", lambda title=title: show(title)
    yield "autosave", window.autosave.save_now
    yield "save the project", save
    yield "reopen the project", lambda: open_unasked(workspace.path)
    write_plan(workspace.case, workspace.result.plan, folder / "plan.csv")
    yield "load a plan to check", check_plan
    yield "open the Sites tab", lambda: show("Sites")
    show("Routing")
    for theme in ("dark", "light"):
        yield f"change to the {theme} theme, with every tab built", partial(choose_theme, theme)


def stall_rows(window, source, folder):
    def finish(step):
        step()
        pause(0.5)
        until(lambda: not window.solver.busy and shows_answer(window))

    for name, step in large_case_steps(window, source, folder):
        yield stall_row(f"{source.name}, longest stall: {name}", partial(finish, step))


def held_input_rows(window, source):
    """How long the window takes no input when it is told to open a case, and how long the reading goes on."""
    window.workspace.mark_saved(window.workspace.path, window.workspace.project)
    start = time.perf_counter()
    window.documents.open(source)
    yield f"{source.name}, opening: input is held for", 1000 * (time.perf_counter() - start), STALL_TARGET_MS
    until(lambda: not window.documents.reading.running)
    yield f"{source.name}, opening: the case is shown after", 1000 * (time.perf_counter() - start), None


def print_heading():
    print("| measure | ms | target, ms | ratio | CPU ms |\n| --- | ---: | ---: | ---: | ---: |")


def print_rows(rows):
    for name, measured, target, *processor in rows:
        against = f"{target:,} | {measured / target:.2f}" if target else " | "
        print(f"| {name} | {measured:,.0f} | {against} | {''.join(f'{ms:,.0f}' for ms in processor)} |", flush=True)


def main(folder):
    os.environ["EDGEPLANNER_HOME"] = str(folder)
    print_heading()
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
        print_rows(held_input_rows(window, source))
    finally:
        window.shutdown()


if __name__ == "__main__":
    if sys.argv[1:] == ["--launch"]:
        report_launch()
    else:
        with tempfile.TemporaryDirectory() as temporary:
            main(Path(temporary))
