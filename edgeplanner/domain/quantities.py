"""Every number that a user can set, with its words, unit and range. Forms, `--set`, checks and docs read this."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real

from edgeplanner.domain.errors import InputError

MAX_MONEY = 1e15
MAX_UNITS = 1e9
MAX_DELAY_MS = 1e9


@dataclass(frozen=True)
class Quantity:
    name: str
    label: str
    symbol: str
    unit: str
    help: str
    minimum: float = 0.0
    maximum: float = MAX_MONEY
    whole: bool = False

    def check(self, value: object, column: str | None = None) -> float:
        """Return the value as a float, or raise an error that says what would be accepted."""
        if type(value) is not float:
            if isinstance(value, bool) or not isinstance(value, Real):
                raise self._refusal(repr(value), column)
            try:
                value = float(value)
            except OverflowError:
                value = math.inf
        if not self.minimum <= value <= self.maximum or (self.whole and not value.is_integer()):
            raise self._refusal(f"{value:g}", column)
        return value

    def _refusal(self, shown: str, column: str | None) -> InputError:
        kind = "a whole number" if self.whole else "a number"
        fix = f"Enter {kind} from {self.minimum:g} to {self.maximum:g}."
        return InputError(f"{self.label} cannot be {shown}. {fix}", column=column or self.name)


_TABLE = (
    Quantity("budget", "Budget", "B", "", "The most that may be spent on hardening."),
    Quantity(
        "uncertainty_budget", "Links that spike at once", "Γ", "links",
        "How many links may be at their worst at the same time. Higher is more cautious. Fractions are allowed.",
        maximum=MAX_UNITS,
    ),
    Quantity(
        "delay_penalty", "Delay penalty", "ρ", "per unit·ms",
        "What one millisecond of delay costs for one unit of workload.",
    ),
    Quantity("cost_scale", "Hardening price factor", "Ψ", "×", "Multiplies the cost of every hardening level."),
    Quantity(
        "purchase_life", "Purchase life", "", "periods",
        "How many periods a purchase lasts. The budget counts its whole price, and the cost one period's share.",
        1e-3, 1e6,
    ),
    Quantity("lat", "Latitude", "", "°", "Degrees north of the equator.", -90, 90),
    Quantity("lon", "Longitude", "", "°", "Degrees east of Greenwich.", -180, 180),
    Quantity("demand", "Demand", "λ", "units", "The workload that arrives at an access point.", maximum=MAX_UNITS),
    Quantity("capacity", "Capacity", "C", "units", "The most workload that an edge node can host.", maximum=1e12),
    Quantity("unmet_penalty", "Unmet penalty", "s", "per unit", "What one unit of unserved demand costs."),
    Quantity(
        "max_delay_ms", "Delay limit", "Δ", "ms",
        "The highest average delay that an access point may see, even in its worst case.", maximum=MAX_DELAY_MS,
    ),
    Quantity(
        "max_unmet_share", "Unmet share limit", "α", "",
        "The share of an access point's demand that may go unserved. 0.05 is 5%.", maximum=1,
    ),
    Quantity(
        "max_links", "Most links per AP", "", "",
        "The most links that an access point may send workload on. Empty is no limit.", 1, MAX_UNITS, True,
    ),
    Quantity("min_delay_ms", "Minimum delay", "d̄", "ms", "A link's delay when all is calm.", maximum=MAX_DELAY_MS),
    Quantity(
        "max_deviation_ms", "Largest spike", "d̂", "ms", "The most that a spike adds to an unhardened link's delay.",
        maximum=MAX_DELAY_MS,
    ),
    Quantity(
        "load_impact", "Load effect", "u", "per unit",
        "How much each unit of workload slows its link, as a share of the link's largest spike.", maximum=1e6,
    ),
    Quantity("cost", "Level cost", "h", "", "What it costs to harden one link to this level."),
    Quantity(
        "impact", "Level impact", "γ", "", "The share of a link's spike that this level removes. 1 removes all of it.",
        maximum=1,
    ),
    Quantity("first_cost", "First-level cost", "h₁", "", "The mean cost of level 1. Higher levels move with it."),
    Quantity("cost_step", "Cost step", "Δh", "", "What each level costs more than the one before.", -MAX_MONEY),
    Quantity(
        "first_impact", "First-level impact", "γ₁", "", "The impact of level 1. Higher levels move with it.", maximum=1
    ),
    Quantity("impact_step", "Impact step", "Δγ", "", "What each level removes more than the one before.", -1, 1),
    Quantity(
        "demand_scale", "Demand scale", "", "×", "Multiplies every demand, rounded to whole units.", maximum=1e6
    ),
    Quantity("aps", "Number of APs", "I", "", "Keeps only the first so many access points.", 1, MAX_UNITS, True),
    Quantity("ens", "Number of ENs", "J", "", "Keeps only the first so many edge nodes.", 1, MAX_UNITS, True),
)  # fmt: skip

QUANTITIES = {quantity.name: quantity for quantity in _TABLE}
