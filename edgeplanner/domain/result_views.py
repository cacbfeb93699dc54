"""A priced plan for scripts and notebooks: as plain records, and as a small HTML table."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.evaluation import Pricing
from edgeplanner.domain.numbers import format_number
from edgeplanner.domain.service import service_of


def plan_records(case: Case, pricing: Pricing, table: str) -> list[dict[str, Any]]:
    data, count = case.arrays, len(case.links)
    levels, prices, loads = pricing.item_level, data.price_at(pricing.item_level), pricing.item_load
    tables: dict[str, dict[str, Any]] = {
        "links": {
            "ap": [link.ap for link in case.links], "en": [link.en for link in case.links],
            "level": levels[:count], "workload": loads[:count], "price": prices[:count],
        },
        "segments": {
            "segment": [segment.id for segment in case.segments],
            "level": levels[count:], "workload": loads[count:], "price": prices[count:],
        },
        "aps": {
            "ap": [ap.id for ap in case.aps], "name": [ap.name for ap in case.aps], "demand": data.demand,
            "unmet": pricing.ap_unmet, "nominal_delay_ms": pricing.ap_nominal_delay_ms,
            "worst_delay_ms": pricing.ap_worst_delay_ms, "max_delay_ms": data.max_delay_ms,
        },
        "ens": {
            "en": [en.id for en in case.ens], "name": [en.name for en in case.ens],
            "load": pricing.en_load, "capacity": data.capacity,
        },
    }  # fmt: skip
    if table not in tables:
        raise InputError(f"There is no table {table!r}. Choose from {', '.join(tables)}.")
    columns = tables[table]
    values = (column.tolist() if isinstance(column, np.ndarray) else column for column in columns.values())
    records = (dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True))
    return [record for record in records if record.get("level", 1) or record["workload"]]


def service_lines(case: Case, pricing: Pricing) -> dict[str, str]:
    service, units = service_of(case, pricing), case.units
    lines = {
        "Spent": f"{units.money(service.spent)} of {units.money(case.parameters.budget)}",
        "Purchases": f"{service.purchases:,}",
        "Unserved demand": f"{format_number(service.unserved)} of {units.workload(service.demand)}",
        "Worst-case cost": units.cost(service.cost, 5),
        "Of which notional": units.cost(service.notional_cost, 5),
    }
    if service.worst_ap:
        delays = f"{format_number(service.worst_delay_ms)} of {format_number(service.delay_limit_ms)} ms"
        lines["Worst delay"] = f"{delays} at {service.worst_ap.label}"
    return lines


def html_summary(title: str, lines: Mapping[str, str]) -> str:
    cell = '<{0} style="text-align: left">{1}</{0}>'.format
    # A notebook would set the text between two dollar signs as mathematics.
    rows = "".join(
        f"<tr>{cell('th', escape(name))}{cell('td', escape(text))}</tr>" for name, text in lines.items() if text
    )
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(title)}</caption>{rows}</table>'
