"""The main job in the real window, with no user: for checking an installed wheel or a frozen build."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QColor, QImage

from edgeplanner.domain.evaluation import evaluate
from edgeplanner.domain.result import Result
from edgeplanner.files.plan_csv import read_plan, write_plan
from edgeplanner.gui.launch import open_window
from edgeplanner.gui.shell.documents import read_source
from edgeplanner.gui.shell.window import MainWindow

# The very first solve also compiles the solver's kernels.
_PATIENCE_SECONDS = 180
_POLL_MS = 20


class CheckFailed(Exception):
    pass


def check_installation(scratch: Path, screenshot: Path | None) -> Iterator[str]:
    """Yields a sentence for each step that worked."""
    window = open_window(*read_source("americas"))
    failures: list[str] = []
    window.solver.failed.connect(failures.append)
    try:
        wait_until(lambda: not window.solver.busy, "The solver did not answer.")
        result, process = window.workspace.result, window.solver.runner.process_id
        if result is None or result.plan is None or result.status != "optimal" or process in (None, os.getpid()):
            raise CheckFailed(f"The solver process gave no proven plan. {' '.join(failures)}")
        yield f"solved the showcase in process {process}: cost {result.cost:.2f}, gap {result.gap:.2%}"
        yield _check_map(window, result)
        write_plan(result.case, result.plan, scratch / "plan.csv")
        if evaluate(result.case, read_plan(result.case, scratch / "plan.csv")).cost != result.cost:
            raise CheckFailed("The exported plan does not load back to the same cost.")
        yield "exported the plan, and read it back at the same cost"
        panel: Any = window.tabs.show_panel("Actual cost")
        wait_until(
            lambda: len(panel.plot.samples) == 2 and not panel.runner.running, "The cost distribution was not drawn."
        )
        yield "drew the cost distribution"
        if screenshot and not window.grab().save(str(screenshot)):
            raise CheckFailed(f"{screenshot} could not be written.")
    finally:
        window.shutdown()


def wait_until(condition: Callable[[], object], complaint: str, seconds: float = _PATIENCE_SECONDS) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise CheckFailed(complaint)
        loop = QEventLoop()
        QTimer.singleShot(_POLL_MS, loop.quit)
        loop.exec()


def _check_map(window: MainWindow, result: Result) -> str:
    view, drawn = window.map.view, list[dict[str, Any]]()
    wait_until(lambda: view.is_settled, "The map did not load.")
    view.describe(drawn.append)
    wait_until(lambda: drawn, "The map did not answer.")
    hardened = [link for link in drawn[0]["links"] if link["level"]]
    assert result.plan is not None
    if {(link["ap"], link["en"], link["level"]) for link in hardened} != {row[:3] for row in result.plan.hardened}:
        raise CheckFailed("The map does not hold the plan's hardened links.")

    def painted() -> bool:
        picture = view.grab().toImage()
        return sum(_has_colour(picture, link) for link in hardened) > len(hardened) / 2

    wait_until(painted, "The map's page holds the plan, but its colours are not on the screen.", 20)
    return f"drew {len(hardened)} hardened links on the map in their levels' colours"


def _has_colour(picture: QImage, link: dict[str, Any]) -> bool:
    x, y = (round(link[axis] * picture.devicePixelRatio()) for axis in "xy")
    wanted = QColor(link["colour"])
    nearby = (
        picture.pixelColor(x + dx, y + dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1) if picture.valid(x + dx, y + dy)
    )
    return any(
        abs(seen.red() - wanted.red()) + abs(seen.green() - wanted.green()) + abs(seen.blue() - wanted.blue()) < 60
        for seen in nearby
    )
