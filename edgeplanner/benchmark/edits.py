"""Solving again after one edit, against solving the edited case cold."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from statistics import fmean

from edgeplanner.benchmark.probe import timed
from edgeplanner.domain.case import Case
from edgeplanner.domain.result import Result
from edgeplanner.domain.settings import setting_quantity, setting_values

_SETTINGS = ("budget", "uncertainty_budget", "delay_penalty", "cost_scale")
_FACTORS = (0.9, 1.1)


@dataclass(frozen=True)
class Edit:
    setting: str
    cold_seconds: float
    warm_seconds: float
    difference: float | None  # between the two costs, as a share of the larger


def measure_edits(case: Case, gap: float, cap: float | None) -> list[Edit]:
    from edgeplanner.optimize import WarmStart, solve

    memory = WarmStart()
    solve(case, gap=gap, time_limit=cap, warm_start=memory)

    def measure(setting: str, factor: float) -> Edit:
        edited = case.with_settings(
            **{setting: min(factor * fmean(setting_values(case, setting)), setting_quantity(setting).maximum)}
        )

        def run(warm_start: WarmStart) -> tuple[Result, float]:
            return timed(lambda: solve(edited, gap=gap, time_limit=cap, warm_start=copy(warm_start)))

        (cold, cold_seconds), (warm, warm_seconds) = run(WarmStart()), run(memory)
        difference = abs(cold.cost - warm.cost) / max(cold.cost, warm.cost) if cold.cost and warm.cost else None
        return Edit(f"{setting} × {factor}", cold_seconds, warm_seconds, difference)

    impact = [f"impact_{case.level_count}"] if case.links and case.level_count else []
    return [measure(setting, factor) for setting in (*_SETTINGS, *impact) for factor in _FACTORS]
