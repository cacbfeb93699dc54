"""Ready-made sweeps: a budget curve, and each sensitivity and comparison figure of the paper.

The paper's ranges suit its own case, so each preset takes its values from the case that it is given.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING

from edgeplanner.domain.case import Case
from edgeplanner.domain.elements import Item
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.settings import priced_items, setting_quantity, setting_values

if TYPE_CHECKING:
    from edgeplanner.analysis.sweep_definition import SweepDefinition

Values = Callable[[Case], Iterable[float]]

# So that one hard point cannot hold up the rest. It is then reported with its true gap.
SOLVE_SECONDS = 30

# The load effect spreads an AP's workload over about this many links.
_LINKS_IN_USE_PER_AP = 4
_SAMPLED_LINKS = 2000


@dataclass(frozen=True)
class Preset:
    name: str
    label: str
    question: str
    axes: dict[str, Values]
    held: Callable[[Case], dict[str, float]] = lambda case: {}
    compares_schemes: bool = False

    def fit(self, case: Case) -> SweepDefinition:
        # Imported here, so that the command line lists the presets without waiting for NumPy.
        from edgeplanner.analysis.comparison import DEFAULT_METHODS
        from edgeplanner.analysis.stress import StressOptions
        from edgeplanner.analysis.sweep_definition import Axis, SweepDefinition

        _check_has_levels(case)
        axes = tuple(Axis(name, tuple(_in_range(name, values(case)))) for name, values in self.axes.items())
        held = tuple(self.held(case).items())
        if self.compares_schemes:
            return SweepDefinition(axes, DEFAULT_METHODS, held, StressOptions(), time_limit=SOLVE_SECONDS)
        return SweepDefinition(axes, held=held, time_limit=SOLVE_SECONDS)


def _check_has_levels(case: Case) -> None:
    if not case.links or not priced_items(case) or not case.level_count:
        raise InputError("There is nothing to harden. Give the case links and hardening levels first.")


def _in_range(name: str, values: Iterable[float]) -> list[float]:
    quantity = setting_quantity(name)
    return sorted({min(max(value, quantity.minimum), quantity.maximum) for value in values})


def _nearest_round(value: float) -> float:
    unit = 10.0 ** math.floor(math.log10(value))
    return unit * min((1, 2, 2.5, 5, 10), key=lambda factor: abs(math.log(factor * unit / value)))


def _round_values(low: float, high: float, steps: int) -> list[float]:
    """About so many equal steps at round numbers, from at or below `low` to at or above `high`."""
    if high <= low:
        return [low]
    step = _nearest_round((high - low) / steps)
    indices = range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
    return [float(f"{index * step:.6g}") for index in indices]


def _current(case: Case, name: str, if_zero: float) -> float:
    return fmean(setting_values(case, name)) or if_zero


def _multiples(name: str, if_zero: float, *factors: float) -> Values:
    return lambda case: [float(f"{_current(case, name, if_zero) * factor:.3g}") for factor in factors]


def _busy_items(case: Case, items: Sequence[Item]) -> int:
    """About how many of these a plan uses: a few links for each AP, and every segment."""
    segments = sum(item.key in case.segment_by_id for item in items) if case.segments else 0
    return min(len(items) - segments, _LINKS_IN_USE_PER_AP * len(case.aps)) + segments


def _budgets(case: Case) -> list[float]:
    """Up to the price of the top level on half of the items in use, which is more than most plans find worthwhile."""
    items = priced_items(case)
    price = case.parameters.cost_scale * fmean(max(item.costs) for item in items)
    return _round_values(0, price * _busy_items(case, items) / 2 or 1, 10)


def _spike_counts(case: Case) -> list[float]:
    """Up to every link in use at once, or every segment where there are any. A larger Γ adds little or nothing."""
    return _round_values(0, _busy_items(case, case.segments or case.links), 8)


def _prices(*sixths: float) -> Values:
    def values(case: Case) -> list[float]:
        """Sixths of the Ψ at which hardening hardly pays on an item that carries half of its APs' demand."""
        parameters, items = case.parameters, priced_items(case)
        saved = parameters.purchase_life * parameters.delay_penalty * fmean(ap.demand for ap in case.aps) / 2
        crossings = Counter[object](segment for link in case.links for segment in link.path)
        aps_per_link = len(case.aps) / len(case.links)
        break_even = sorted(
            saved * max(1, crossings[item.key] * aps_per_link) * item.max_deviation_ms * impact / cost
            for item in items[:: 1 + len(items) // _SAMPLED_LINKS]
            for cost, impact in zip(item.costs, item.impacts, strict=True)
            if cost > 0
        )
        top = break_even[len(break_even) * 19 // 20] if break_even else 0
        sixth = _nearest_round(max(top, 2 * _current(case, "cost_scale", 1)) / 6)
        return [float(f"{sixth * count:.6g}") for count in sixths]

    return values


def _impact_steps(case: Case) -> list[float]:
    """Four steps that keep the top level's impact within 1. They are 0.1 to 0.4 at the paper's defaults."""
    if case.level_count < 2:
        raise InputError("The case has one level, so there is no step between levels. Vary something else.")
    room = (1 - max(setting_values(case, "first_impact"))) / (case.level_count - 1)
    return [math.floor(room * quarter / 4.5 * 100 + 1e-9) / 100 for quarter in (1, 2, 3, 4)]


def _impact_room(case: Case) -> float:
    """The highest first-level impact that keeps every level's impact within 1."""
    rise = max(max(item.impacts) - item.impacts[0] for item in priced_items(case))
    return math.floor(100 * (1 - rise) + 1e-9) / 100


def _room_for_first_impact(case: Case) -> dict[str, float]:
    """The step at which the top level reaches 1 when the first is 0.4. It is the paper's 0.3 for three levels."""
    return {"impact_step": math.floor(600 / (case.level_count - 1)) / 1000} if case.level_count > 1 else {}


def _counts(low: int, high: int) -> list[float]:
    return [low, *(count for count in map(round, _round_values(low, high, 8)) if low < count < high), high]


def _en_counts(case: Case) -> list[float]:
    """From just too little capacity to all of it, so that few of the points are infeasible."""
    needed, hosted = int(case.arrays.min_served.sum()), case.arrays.capacity.cumsum()
    too_few = int((hosted < needed).sum())
    return _counts(max(1, min(too_few, len(case.ens) - 4)), len(case.ens))


def _ap_counts(case: Case) -> list[float]:
    return _counts(max(1, len(case.aps) // 5), len(case.aps))


def _delay_limits(case: Case) -> list[float]:
    """From just above the calm delay of the worst-placed AP, which no plan can beat, to the limit now."""
    nearest: dict[str, float] = {}
    for link in case.links:
        nearest[link.ap] = min(link.min_delay_ms, nearest.get(link.ap, math.inf))
    floor = max(nearest.values())
    return _round_values(floor, max(_current(case, "max_delay_ms", 15), 1.5 * floor), 7)[1:]


_load_effects = _multiples("load_impact", 0.1, 0, 0.25, 0.5, 1, 1.5, 2)
_penalties = _multiples("delay_penalty", 0.1, 0.5, 1, 2, 3, 4)
_many_prices = _prices(0.1, 0.25, 0.5, 1, 1.5, 2, 3, 4)
_scheme_prices = _prices(0.2, 0.5, 1, 2, 4)
_few_prices = _multiples("cost_scale", 1, 0.5, 1, 2)
_few_penalties = _multiples("delay_penalty", 0.1, 0.5, 1, 2)

_SUGGESTIONS: dict[str, Values] = {
    "budget": _budgets,
    "uncertainty_budget": _spike_counts,
    "delay_penalty": _penalties,
    "cost_scale": _many_prices,
    "max_delay_ms": _delay_limits,
    "max_unmet_share": lambda case: (0, 0.02, 0.05, 0.1, 0.2),
    "max_links": lambda case: (1, 2, 3, 4, 6),
    "purchase_life": lambda case: (1, 2, 3, 5, 10),
    "load_impact": _load_effects,
    "first_impact": lambda case: [_impact_room(case) * quarter / 4 for quarter in range(5)],
    "impact_step": _impact_steps,
    "demand_scale": lambda case: (0.6, 0.8, 1, 1.2, 1.4),
    "aps": _ap_counts,
    "ens": _en_counts,
}


def suggest_values(case: Case, name: str) -> list[float]:
    """Values of a setting that are worth trying on this case."""
    _check_has_levels(case)
    return _in_range(name, _SUGGESTIONS.get(name, _multiples(name, 1, 0, 0.5, 1, 1.5, 2))(case))


_TABLE = (
    Preset("budget", "Budget curve", "What would more budget buy?", {"budget": _budgets}),
    Preset(
        "budget-price", "Budget and price (B, Ψ)", "What does a budget buy when hardening is cheaper or dearer?",
        {"budget": _budgets, "cost_scale": _few_prices},
    ),
    Preset(
        "spikes-penalty", "Spikes and delay penalty (Γ, ρ)", "What does it cost to plan for more spikes at once?",
        {"uncertainty_budget": _spike_counts, "delay_penalty": _few_penalties},
    ),
    Preset(
        "load-penalty", "Load effect and delay penalty (u, ρ)", "What does it cost that load slows a link?",
        {"load_impact": _load_effects, "delay_penalty": _few_penalties},
    ),
    Preset(
        "price-step", "Price and impact step (Ψ, Δγ)", "At what price does hardening stop paying?",
        {"cost_scale": _many_prices, "impact_step": _impact_steps},
    ),
    Preset(
        "impact-price", "First-level impact and price (γ₁, Ψ)", "What is more effective hardening worth?",
        {"first_impact": lambda case: (0.1, 0.2, 0.3, 0.4), "cost_scale": _few_prices}, _room_for_first_impact,
    ),
    Preset(
        "spikes-step", "Spikes and impact step (Γ, Δγ)", "Do more spikes call for more hardening?",
        {"uncertainty_budget": _spike_counts, "impact_step": _impact_steps},
    ),
    Preset("ens", "Number of ENs (J)", "What does each further edge node save?", {"ens": _en_counts}),
    Preset("aps", "Number of APs (I)", "What does each further access point cost?", {"aps": _ap_counts}),
    Preset(
        "schemes-price-case1", "Schemes by price, no load effect (Ψ, Case 1)",
        "Which scheme costs least when load has no effect?",
        {"cost_scale": _scheme_prices}, lambda case: {"load_impact": 0.0}, compares_schemes=True,
    ),
    Preset(
        "schemes-price-case2", "Schemes by price (Ψ, Case 2)", "Which scheme costs least when load slows links?",
        {"cost_scale": _scheme_prices}, compares_schemes=True,
    ),
    Preset(
        "schemes-delay-limit", "Schemes by delay limit (Δ)", "Which scheme copes best with a tight delay limit?",
        {"max_delay_ms": _delay_limits}, compares_schemes=True,
    ),
    Preset(
        "schemes-penalty", "Schemes by delay penalty (ρ)", "Which scheme costs least as delay gets dearer?",
        {"delay_penalty": _penalties}, compares_schemes=True,
    ),
)  # fmt: skip

PRESETS = {preset.name: preset for preset in _TABLE}
