"""How long the map takes to draw, and the longest that it holds up the window's event loop meanwhile.

python tests/benchmarks/map_drawing.py
"""

import statistics
import time

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer

from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.plan import Plan
from edgeplanner.files.loading import load_case
from edgeplanner.gui.app import ensure_application
from edgeplanner.gui.map import MapView

RUNS = 5
STALL_TARGET_MS = 100


def measure(view, change):
    """Milliseconds until the page has drawn the change, and the longest gap between ticks of a 1 ms timer."""
    loop, timer, ticks = QEventLoop(), QTimer(interval=1), [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        if view.is_settled:
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    change()
    loop.exec()
    timer.stop()
    return 1000 * (ticks[-1] - ticks[0]), 1000 * np.diff(ticks).max()


def random_plan(case, random):
    used = random.random(len(case.links)) < 3 * len(case.aps) / len(case.links)
    return Plan.from_arrays(case, random.integers(0, 4, len(used)) * used, random.integers(1, 40, len(used)) * used)


def main():
    ensure_application()
    view, random = MapView(), np.random.default_rng(0)
    view.resize(1050, 450)
    view.show()
    measure(view, view.fit)
    print(f"| network | change | drawn after, ms | longest stall, ms | stall ÷ {STALL_TARGET_MS} ms |")
    print("| --- | --- | ---: | ---: | ---: |")

    def report(name, what, change, before=lambda: None):
        runs = []
        for run in range(RUNS):
            measure(view, before)
            runs.append(measure(view, lambda run=run: change(run)))
        drawn, stall = statistics.median(run[0] for run in runs), max(run[1] for run in runs)
        print(f"| {name} | {what} | {drawn:.0f} | {stall:.0f} | {stall / STALL_TARGET_MS:.2f} |", flush=True)

    def clear():
        view.show_points([], [])

    def report_case(case):
        name, plans = f"{len(case.links):,} links", [random_plan(case, random) for _ in range(RUNS)]
        view.set_unused_links_visible(False)
        report(name, "new network", lambda run: view.show_case(case, plans[run]), clear)
        report(name, "new plan", lambda run: view.show_case(case, plans[run]))
        view.set_unused_links_visible(True)
        report(name, "new plan, unused links shown", lambda run: view.show_case(case, plans[run]))

    report_case(load_case("americas"))
    report_case(generate_case(200, 50, links_per_ap=20))
    report_case(generate_case(500, 100, links_per_ap=20))
    lats, lons = random.uniform(25, 50, 100_000), random.uniform(-125, -70, 100_000)
    labels = [f"Site {number}" for number in range(len(lats))]
    report("100,000 points", "new points", lambda _: view.show_points(lats, lons, labels=labels), clear)
    view.close()


if __name__ == "__main__":
    main()
