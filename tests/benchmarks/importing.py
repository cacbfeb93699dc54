"""Time the import of a long site list and of a long ping log, each at a quarter, a half and its whole size.

    python tests/benchmarks/importing.py

Each import runs in a new process. Linear growth shows as the same time and memory for each row at every size.
Each log is then replayed, with a plan that is given. Then the whole site list goes through the window's import dialog.
"""

import argparse
import multiprocessing
import os
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import psutil

from edgeplanner.domain.plan import Plan
from edgeplanner.importing import dialog_jobs
from edgeplanner.importing.options import ImportOptions, Source
from edgeplanner.importing.pipeline import choose_sites, design_network
from edgeplanner.replay.run import replay_plan

SERVERS = 100


def write_sites(path, count):
    places = np.random.default_rng(0).uniform((30, -120), (48, -75), (count, 2))
    rows = (f"N{at},Site {at},Operator {at % 40},{lat:.5f},{lon:.5f}\n" for at, (lat, lon) in enumerate(places))
    path.write_text("id,name,operator,lat,lon\n" + "".join(rows))
    return Source(path)


def site_list(folder, count):
    return ImportOptions(write_sites(folder / "sites.csv", count))


def ping_log(folder, count):
    pairs, random = list(permutations(range(SERVERS), 2)), np.random.default_rng(0)
    with (folder / "pings.csv").open("w") as file:
        file.write("source,destination,timestamp,min,avg,max,mdev\n")
        for hour, done in enumerate(range(0, count, len(pairs))):
            start = datetime(2020, 7, 19) + timedelta(hours=hour)
            stamps = [str(start + timedelta(seconds=second)) for second in range(3000)]
            spikes = random.exponential(3, min(count - done, len(pairs))).tolist()
            for at, ((a, b), spike) in enumerate(zip(pairs, spikes, strict=False)):
                file.write(f"N{a},N{b},{stamps[at % 3000]},{20 + b}.125,{21 + b}.5,{22 + b + spike:.3f},0.25\n")
    delays = (Source(folder / "pings.csv"),)
    return ImportOptions(write_sites(folder / "sites.csv", SERVERS), delays=delays, times="round-trip")


def import_case(options, on_progress):
    design = design_network(choose_sites(options, on_progress), options, on_progress)
    case = design.make_case(on_progress)
    return case, Plan.from_arrays(case, case.level_count * (design.workload > 0), design.workload)


def replay_case(case, plan, on_progress):
    replay_plan(case, plan, on_progress=on_progress)


def measure_apart(work, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, work, *arguments).result()


def measure(work, *arguments):
    """The work's result, CPU seconds, the most bytes added, and the longest wait for a report, where a cancel acts."""
    dialog_jobs.prepare()
    process, finished = psutil.Process(), threading.Event()
    sizes, reports = [process.memory_info().rss], [time.process_time()]

    def watch_memory():
        while not finished.wait(0.02):
            sizes.append(process.memory_info().rss)

    def on_progress(_):
        reports.append(time.process_time())

    threading.Thread(target=watch_memory, daemon=True).start()
    result = work(*arguments, on_progress)
    on_progress(None)
    finished.set()
    return result, reports[-1] - reports[0], max(sizes) - sizes[0], max(b - a for a, b in pairwise(reports))


def dialog_rows(folder, count):
    """The event loop's longest stall, and the longest that the progress bar is not told anything."""
    from edgeplanner.gui.app import prepare_qt

    prepare_qt()
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication
    from window import pause, shows_answer, stall_row, until

    from edgeplanner.gui.importing.dialog import AS_IT_IS
    from edgeplanner.gui.launch import keep_responsive, open_window
    from edgeplanner.gui.shell.documents import read_source
    from edgeplanner.gui.state.task_runner import TaskRunner
    from edgeplanner.gui.widgets import dialogs

    dialogs.ask_choice = lambda *_: AS_IT_IS  # the list is too large to solve, and the dialog asks

    def watched(step, work):
        reports = [time.perf_counter()]
        connection = dialog.findChild(TaskRunner).reported.connect(lambda: reports.append(time.perf_counter()))
        yield stall_row(f"{step}: longest stall", work)
        reports.append(time.perf_counter())
        dialog.disconnect(connection)
        yield f"{step}: longest silence", 1000 * max(b - a for a, b in pairwise(reports[1:])), None
        yield f"{step}: in all", 1000 * (reports[-1] - reports[0]), None

    def open_dialog():
        timer = QTimer(interval=200)
        timer.timeout.connect(lambda: (shown := QApplication.activeModalWidget()) and shown.reject())
        timer.start()
        window.documents.import_files()

    def preview():
        dialog.add_paths([path])
        until(lambda: not dialog.is_busy)

    def finish():
        dialog.import_button.click()
        until(lambda: dialog.case is not None)

    path = write_sites(folder / "sites.csv", count).path
    window = open_window(*read_source("paper"))
    keep_responsive(window)
    try:
        until(lambda: shows_answer(window) and not window.solver.busy)
        yield stall_row("Opening the dialog: longest stall", open_dialog)

        from edgeplanner.gui.importing import ImportDialog

        dialog = ImportDialog([], window)
        dialog.show()
        pause(2)
        yield from watched(f"Preview of {count:,} sites", preview)
        yield from watched(f"Import of {count:,} sites", finish)
    finally:
        window.shutdown()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sites", type=int, default=100_000, help="0 leaves out the site list and the dialog")
    parser.add_argument("--pings", type=int, default=3_000_000)
    arguments = parser.parse_args()
    print("| input | rows | CPU s | added MB | µs a row | bytes a row | time a row ÷ smallest | longest silence, s |")
    print("| --- |" + " ---: |" * 7)
    smallest = {}

    def show(name, rows, seconds, memory, pause):
        growth = seconds / rows / smallest.setdefault(name, seconds / rows)
        cells = f"{seconds:.1f} | {memory / 1e6:.0f} | {seconds / rows * 1e6:.1f} | {memory / rows:.0f}"
        print(f"| {name} | {rows:,} | {cells} | {growth:.2f} | {pause:.2f} |", flush=True)

    for name, write, whole in (("site list", site_list, arguments.sites), ("ping log", ping_log, arguments.pings)):
        for rows in (whole // 4, whole // 2, whole) if whole else ():
            with tempfile.TemporaryDirectory() as folder:
                made, *imported = measure_apart(import_case, write(Path(folder), rows))
                show(name, rows, *imported)
                if write is ping_log:
                    _, *replayed = measure_apart(replay_case, *made)
                    show("its replay", rows, *replayed)
    if arguments.pings:
        print(f"\nReplay ÷ import, in CPU time: {replayed[0] / imported[0]:.2f}")
    if not arguments.sites:
        return

    from window import print_heading, print_rows

    print()
    print_heading()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["EDGEPLANNER_HOME"] = folder
        print_rows(dialog_rows(Path(folder), arguments.sites))


if __name__ == "__main__":
    main()
