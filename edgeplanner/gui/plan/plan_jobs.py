"""What the Purchases and Assumptions pages run in their child processes."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from edgeplanner.analysis.assumption_results import Assumptions
from edgeplanner.analysis.assumptions import vary_result
from edgeplanner.analysis.purchase_list import PurchaseList
from edgeplanner.analysis.purchases import value_result
from edgeplanner.domain.result import Result

Report = Callable[[Any], None]

_REPORT_SECONDS = 0.2


def value(result: Result, *, report: Report) -> PurchaseList:
    return value_result(result, on_progress=_thinned(report))


def vary(result: Result, *, report: Report) -> Assumptions:
    return vary_result(result, on_progress=_thinned(report))


def _thinned(report: Report) -> Report:
    """Send a value only when it is new. In between, None gives the window its chance to cancel."""
    sent, sent_at = None, 0.0

    def forward(value: object) -> None:
        nonlocal sent, sent_at
        if time.monotonic() > sent_at + _REPORT_SECONDS:
            report(None if value is sent else value)
            sent, sent_at = value, time.monotonic()

    return forward
