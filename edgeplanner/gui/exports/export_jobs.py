"""What an export runs in its child process. The window writes the file, so a cancel leaves nothing behind."""

from __future__ import annotations

from edgeplanner.gui.exports.printing import PRINTERS, map_to_png
from edgeplanner.maps.scene import State
from edgeplanner.reports.contents import Tell, solve_report
from edgeplanner.reports.formats import WRITERS
from edgeplanner.reports.request import ReportRequest


def make_report(request: ReportRequest, suffix: str, *, report: Tell) -> bytes:
    return (WRITERS | PRINTERS)[suffix](solve_report(request, report), report)


def make_picture(state: State, width: int, height: int, *, report: Tell) -> bytes:
    report("Drawing the map…")
    return map_to_png(state, width, height)
