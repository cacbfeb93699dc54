"""The benchmark's results as Markdown tables, a line at a time."""

from __future__ import annotations

import os
import platform
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean

from edgeplanner.benchmark.checkouts import THIS_CHECKOUT, measure_in
from edgeplanner.benchmark.edits import measure_edits
from edgeplanner.benchmark.runs import Request, Run, in_fresh_process, measure
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_METHOD

_FINISHED = ("optimal", "infeasible")

NamedCases = Iterable[tuple[str, Case]]


def machine() -> str:
    packages = ", ".join(f"{name} {version(name)}" for name in ("highspy", "pyomo", "numba"))
    computer = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    return f"{computer}, Python {platform.python_version()}, {packages}"


def method_table(cases: NamedCases, methods: Sequence[str], request: Request, peer_cap: float) -> Iterator[str]:
    yield from _header(
        "case", "method", "status", "cost", "bound", "gap", "seconds", "within 1% at", "peak MB", "rows", "columns",
        "× fast",
    )  # fmt: skip
    for name, case in cases:
        fast: Run | None = None
        for method in sorted(methods, key=lambda method: method != DEFAULT_METHOD):
            try:
                own = request if method == DEFAULT_METHOD else replace(request, time_limit=peer_cap)
                run = in_fresh_process(measure, case, method, own)
            except InputError as error:
                yield _row(name, method, f"refused: {error}", *[""] * 9)
                continue
            fast = run if method == DEFAULT_METHOD else fast
            yield _row(
                name, method, run.status, _cell(run.cost, ".2f"), _cell(run.bound, ".2f"), _cell(run.gap, ".3%"),
                _cell(run.seconds, ".3f"), _cell(run.seconds_to_near, ".3f"), _cell(run.peak_megabytes, ".0f"),
                _cell(run.rows, ","), _cell(run.columns, ","), _ratio(run, fast),
            )  # fmt: skip


def checkout_table(cases: NamedCases, other: Path, request: Request, peer_cap: float) -> Iterator[str]:
    yield from _header(
        "case", "cost", "gap", "seconds", "peak MB", "other's cost", "other's gap", "other's seconds", "other ÷ this"
    )
    ratios, capped = [], False
    for name, case in cases:
        try:
            ours = measure_in(THIS_CHECKOUT, case, request)
            theirs = measure_in(other, case, replace(request, time_limit=peer_cap))
        except InputError as error:
            yield _row(name, f"refused: {error}", *[""] * 7)
            continue
        disagree = _contradict(ours, theirs)
        if ours.status in _FINISHED and not disagree:
            ratios.append(theirs.seconds / ours.seconds)
            capped |= theirs.status not in _FINISHED
        yield _row(
            name, _cell(ours.cost, ".2f") or ours.status, _cell(ours.gap, ".4%"), _cell(ours.seconds, ".3f"),
            _cell(ours.peak_megabytes, ".0f"), _cell(theirs.cost, ".2f") or theirs.status, _cell(theirs.gap, ".4%"),
            _cell(theirs.seconds, ".3f"), "the results disagree" if disagree else _ratio(theirs, ours, 2),
        )  # fmt: skip
    if ratios:
        yield _row(f"geometric mean of {len(ratios)}", *[""] * 7, f"{'at least ' * capped}{geometric_mean(ratios):.2f}")


def _contradict(one: Run, other: Run) -> bool:
    """One has a plan below the other's bound, as when an older version ignores a part of the case."""
    return any(
        first.cost is not None and (second.status == "infeasible" or first.cost < (second.bound or 0) * (1 - 1e-6))
        for first, second in ((one, other), (other, one))
    )


def edit_table(cases: NamedCases, gap: float, cap: float) -> Iterator[str]:
    yield from _header("case", "edit", "cold seconds", "warm seconds", "warm ÷ cold", "costs differ by")
    for name, case in cases:
        for edit in in_fresh_process(measure_edits, case, gap, cap):
            times = (edit.cold_seconds, edit.warm_seconds)
            share = f"{edit.warm_seconds / edit.cold_seconds:.2f}"
            yield _row(name, edit.setting, *(f"{time:.3f}" for time in times), share, _cell(edit.difference, ".3%"))


def _ratio(run: Run, fast: Run | None, digits: int = 0) -> str:
    """A peer that met its cap would have needed longer, so its ratio is a floor."""
    if fast is None or run is fast or fast.status not in _FINISHED:
        return ""
    return f"{'' if run.status in _FINISHED else 'at least '}{run.seconds / fast.seconds:,.{digits}f}"


def _cell(value: float | None, style: str) -> str:
    return "" if value is None else format(value, style)


def _header(*names: str) -> tuple[str, str]:
    return _row(*names), _row(*["---"] * len(names))


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"
