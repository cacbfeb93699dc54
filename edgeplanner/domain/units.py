"""The user's own words for money, workload and time, and amounts as people type them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, fields

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.numbers import NO_VALUE, format_brief, format_number
from edgeplanner.domain.quantities import QUANTITIES

_LONGEST_LABEL = 24
_MONEY = ("budget", "cost", "first_cost", "cost_step")
_MULTIPLES = {"": 0, "k": 3, "K": 3, "M": 6, "m": 6, "G": 9, "B": 9, "bn": 9}
_AMOUNT = re.compile(r"([+-]?)([\d.,' ]*\d[.,]?)(?:[eE]([+-]?\d{1,3}))? ?(bn|[kKmMGB]|)")


@dataclass(frozen=True)
class Units:
    """Labels only: no number depends on them. An empty one leaves its figures bare."""

    currency: str = ""
    workload_unit: str = ""
    period: str = ""

    def __post_init__(self) -> None:
        for name in UNIT_FIELDS:
            label = getattr(self, name)
            if not isinstance(label, str) or len(label) > _LONGEST_LABEL:
                problem = f"It should be text of at most {_LONGEST_LABEL} characters, such as €, Gb/s or year."
                raise InputError(problem, column=name)
            object.__setattr__(self, name, " ".join(label.split()))

    @property
    def workload_label(self) -> str:
        return self.workload_unit or "units"

    @property
    def cost_label(self) -> str:
        """The unit of a cost, which runs for a period: €/year."""
        if self.currency and self.period:
            return f"{self.currency}/{self.period}"
        return self.currency or (f"per {self.period}" if self.period else "")

    def money(self, amount: float | None, digits: int = 4, *, brief: bool = False) -> str:
        """Money that is spent once: €1,250, or 1,250 kr."""
        text = (format_brief if brief else format_number)(amount, digits)
        if text == NO_VALUE or not self.currency:
            return text
        is_symbol = unicodedata.category(self.currency[-1]) == "Sc" and self.currency[:-1] not in _MULTIPLES.keys() - {
            ""
        }
        if is_symbol:
            return f"{'-' * text.startswith('-')}{self.currency}{text.lstrip('-')}"
        return f"{text} {self.currency}"

    def cost(self, amount: float | None, digits: int = 4, *, brief: bool = False) -> str:
        """A cost for each period: €1,250/year."""
        text = self.money(amount, digits, brief=brief)
        return f"{text}/{self.period}" if self.period and text != NO_VALUE else text

    def workload(self, amount: float | None, digits: int = 4) -> str:
        text = format_number(amount, digits)
        if text == NO_VALUE:
            return text
        return f"{text} {self.workload_unit or ('unit' if amount == 1 else 'units')}"

    def of(self, quantity: str) -> str:
        """The unit of a quantity or a setting, by its name."""
        name = re.sub(r"_\d+$", "", quantity)
        each = self.workload_unit or "unit"
        if name in _MONEY:
            return self.currency
        return {
            "demand": self.workload_label,
            "capacity": self.workload_label,
            "load_impact": f"per {each}",
            "unmet_penalty": f"{self.currency} per {each}".strip(),
            "delay_penalty": f"{self.currency} per {each}·ms".strip(),
            "purchase_life": f"{self.period or 'period'}s",
        }.get(name, QUANTITIES[name].unit)


UNIT_FIELDS = tuple(unit.name for unit in fields(Units))


def with_unit(label: str, unit: str) -> str:
    """A heading or an axis title: "Price (€)"."""
    return f"{label} ({unit})" if unit else label


def parse_amount(text: str, decimal: str = ".") -> float:
    """A number such as 250k, 1.2M or 1,250,000. `decimal` is the locale's mark, which settles what 1,250 means."""
    match = _AMOUNT.fullmatch(" ".join(text.replace("−", "-").replace("’", "'").split()))
    digits = match and _plain_digits(match[2], decimal)
    if not match or not digits:
        raise InputError(f"“{text.strip()[:40]}” is not a number. Enter one such as 1250, 250k or 1{decimal}2M.")
    return float(f"{match[1]}{digits}e{int(match[3] or 0) + _MULTIPLES[match[4]]}")


def _plain_digits(text: str, decimal: str) -> str | None:
    """The locale's decimal mark is tried first. The other one counts where it cannot be a thousands separator."""
    for mark in (decimal, "," if decimal == "." else "."):
        whole, _, fraction = text.partition(mark)
        if re.fullmatch(r"\d*|[1-9]\d{0,2}(?:(\D)(?:\d{2,3}\1)*\d{3})", whole) and re.fullmatch(r"\d*", fraction):
            return f"{re.sub(r'[^0-9]', '', whole) or 0}.{fraction}"
    return None
