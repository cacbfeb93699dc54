"""The benchmark's results as Markdown tables, a line at a time."""

from __future__ import annotations

import os
import platform
from collections.abc import Iterable, Iterator, Sequence
from importlib.metadata import version

from edgeplanner.benchmark.edits import measure_edits
from edgeplanner.benchmark.runs import Run, in_fresh_process, measure
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_METHOD

NamedCases = Iterable[tuple[str, Case]]


def machine() -> str:
    packages = ", ".join(f"{name} {version(name)}" for name in ("highspy", "pyomo", "numba"))
    computer = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    return f"{computer}, Python {platform.python_version()}, {packages}"


def method_table(cases: NamedCases, methods: Sequence[str], gap: float, cap: float, peer_cap: float) -> Iterator[str]:
    yield from _header(
        "case", "method", "status", "cost", "bound", "gap", "seconds", "within 1% at", "peak MB", "rows", "columns",
        "× fast",
    )  # fmt: skip
    for name, case in cases:
        fast: Run | None = None
        for method in sorted(methods, key=lambda method: method != DEFAULT_METHOD):
            try:
                run = in_fresh_process(measure, case, method, gap, cap if method == DEFAULT_METHOD else peer_cap)
            except InputError as error:
                yield _row(name, method, f"refused: {error}", *[""] * 9)
                continue
            fast = run if method == DEFAULT_METHOD else fast
            yield _row(
                name, method, run.status, _cell(run.cost, ".2f"), _cell(run.bound, ".2f"), _cell(run.gap, ".3%"),
                _cell(run.seconds, ".3f"), _cell(run.seconds_to_near, ".3f"), _cell(run.peak_megabytes, ".0f"),
                _cell(run.rows, ","), _cell(run.columns, ","), _ratio(run, fast),
            )  # fmt: skip


def edit_table(cases: NamedCases, gap: float, cap: float) -> Iterator[str]:
    yield from _header("case", "edit", "cold seconds", "warm seconds", "warm ÷ cold", "costs differ by")
    for name, case in cases:
        for edit in in_fresh_process(measure_edits, case, gap, cap):
            times = (edit.cold_seconds, edit.warm_seconds)
            share = f"{edit.warm_seconds / edit.cold_seconds:.2f}"
            yield _row(name, edit.setting, *(f"{time:.3f}" for time in times), share, _cell(edit.difference, ".3%"))


def _ratio(run: Run, fast: Run | None) -> str:
    """A peer that met its cap would have needed longer, so its ratio is a floor."""
    finished = ("optimal", "infeasible")
    if fast is None or run is fast or fast.status not in finished:
        return ""
    return f"{'' if run.status in finished else 'at least '}{run.seconds / fast.seconds:,.0f}"


def _cell(value: float | None, style: str) -> str:
    return "" if value is None else format(value, style)


def _header(*names: str) -> tuple[str, str]:
    return _row(*names), _row(*["---"] * len(names))


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"
