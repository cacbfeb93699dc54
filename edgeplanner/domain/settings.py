"""Named settings that change a whole case at once: what the form, `--set` and sweeps have in common."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from statistics import fmean
from typing import Any, TypeVar

from edgeplanner.domain.elements import PARAMETER_FIELDS, Item, Link, Site, item_words
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.network import Network
from edgeplanner.domain.provenance import without_fields
from edgeplanner.domain.quantities import QUANTITIES, Quantity

Edited = TypeVar("Edited", bound=Network)

_AP_SETTINGS = ("max_delay_ms", "max_unmet_share", "unmet_penalty", "max_links")
_LADDER_SETTINGS = ("first_cost", "cost_step", "first_impact", "impact_step")
SETTINGS = (*PARAMETER_FIELDS, *_AP_SETTINGS, "load_impact", *_LADDER_SETTINGS, "demand_scale", "aps", "ens")

_ALIASES = {
    "B": "budget", "Gamma": "uncertainty_budget", "rho": "delay_penalty", "Psi": "cost_scale",
    "Delta": "max_delay_ms", "alpha": "max_unmet_share",
    **{QUANTITIES[name].symbol: name for name in SETTINGS if QUANTITIES[name].symbol},
}  # fmt: skip
_LEVEL_SETTING = re.compile(r"(cost|impact)_([1-9]\d?)")
# Keeps 0.1 + 2 × 0.45 at 1, and sums such as 0.1 + 0.2 readable in a table.
_DIGITS = 12


def setting_name(name: str) -> str:
    """The proper name of a setting, given that or its symbol."""
    name = _ALIASES.get(name.strip(), name.strip().replace("-", "_"))
    if name in SETTINGS or _LEVEL_SETTING.fullmatch(name):
        return name
    close = difflib.get_close_matches(name.lower(), SETTINGS, 1)
    hint = f"Did you mean {close[0]}? " if close else ""
    raise InputError(f"There is no setting {name!r}. {hint}Choose from {', '.join(SETTINGS)}, cost_N or impact_N.")


def setting_quantity(name: str) -> Quantity:
    name = setting_name(name)
    if match := _LEVEL_SETTING.fullmatch(name):
        return replace(QUANTITIES[match[1]], name=name, label=f"Level {match[2]} {match[1]}")
    return QUANTITIES[name]


def ladder_of(name: str) -> str | None:
    """Whether a setting changes the levels' "cost" or their "impact". None for all other settings."""
    if name in _LADDER_SETTINGS or _LEVEL_SETTING.fullmatch(name):
        return "cost" if "cost" in name else "impact"
    return None


def priced_items(case: Network) -> tuple[Item, ...]:
    """The items whose levels the settings change. Where segments are what is bought, that leaves out the links."""
    return (
        (*(link for link in case.links if not link.forbid_hardening), *case.segments) if case.segments else case.links
    )


def setting_values(case: Network, name: str) -> list[float]:
    """A setting's value at each AP or item that has one. They may differ; a form shows their mean and says so."""
    name = setting_name(name)
    if name in PARAMETER_FIELDS:
        return [getattr(case.parameters, name)]
    if name in _AP_SETTINGS:
        return [getattr(ap, name) for ap in case.aps if getattr(ap, name) is not None]
    if name == "load_impact":
        return [link.load_impact for link in case.links]
    if name in ("aps", "ens"):
        return [len(getattr(case, name))]
    if name == "demand_scale":
        return [1.0]
    ladders = [item.costs if ladder_of(name) == "cost" else item.impacts for item in priced_items(case)]
    if name.endswith("_step"):
        return [_tidy((ladder[-1] - ladder[0]) / (len(ladder) - 1)) for ladder in ladders if len(ladder) > 1]
    level = 1 if name.startswith("first_") else int(name.split("_")[1])
    return [ladder[level - 1] for ladder in ladders if level <= len(ladder)]


def apply_settings(case: Edited, settings: Mapping[str, float | None]) -> Edited:
    """A copy of the case with the settings applied. Level settings go together, so their order does not matter.

    A value that is set counts as given from then on. None lifts `max_links`.
    """
    values: dict[str, Any] = {}
    for given, value in settings.items():
        quantity = setting_quantity(given)
        try:
            values[quantity.name] = None if value is None and quantity.name == "max_links" else quantity.check(value)
        except InputError as error:
            raise InputError(f"{quantity.name}: {error.problem}") from None
    if changed := {name: values[name] for name in PARAMETER_FIELDS if name in values}:
        provenance = replace(case.provenance, origins=without_fields(case.provenance.origins, changed))
        case = replace(case, parameters=replace(case.parameters, **changed), provenance=provenance)
    return _set_items(_set_aps(_keep_first(case, values), values), values)


def _keep_first(case: Edited, values: dict[str, float]) -> Edited:
    dropped: set[str] = set()
    for name, sites in (("aps", case.aps), ("ens", case.ens)):
        count = int(values.get(name, len(sites)))
        if count > len(sites):
            raise InputError(f"{name}: The case has only {len(sites)} of them. Enter {len(sites)} or fewer.")
        dropped.update(site.id for site in sites[count:])
    if not dropped:
        return case
    # The fibre through a site is still there when the site is left out.
    ends = {end for segment in case.segments for end in (segment.start, segment.end)}
    sites = tuple(
        Site(site.id, site.name, "junction", site.lat, site.lon) if site.id in dropped else site
        for site in case.sites
        if site.id not in dropped or site.id in ends
    )
    return replace(case, sites=sites, links=tuple(link for link in case.links if dropped.isdisjoint(link.key)))


def _set_aps(case: Edited, values: dict[str, float]) -> Edited:
    changed: dict[str, Any] = {name: values[name] for name in _AP_SETTINGS if name in values}
    scale = values.get("demand_scale", 1)
    if not changed and scale == 1:
        return case

    def edited(ap: Site) -> Site:
        demand = ap.demand if scale == 1 else round(ap.demand * scale)
        return replace(ap, **changed, demand=demand, origins=without_fields(ap.origins, changed))

    return replace(case, sites=tuple(edited(site) if site.role == "ap" else site for site in case.sites))


def _set_items(case: Edited, values: dict[str, float]) -> Edited:
    edits = {f"{kind}s": edit for kind in ("cost", "impact") if (edit := _ladder_edit(case, values, kind))}
    if not edits and "load_impact" not in values:
        return case
    priced = {item.key for item in priced_items(case)} if case.segments else None

    def edited(item: Any) -> Any:
        changed: dict[str, Any] = {}
        if priced is None or item.key in priced:
            changed = {name: edit(getattr(item, name)) for name, edit in edits.items()}
        if "load_impact" in values and isinstance(item, Link):
            changed["load_impact"] = values["load_impact"]
        try:
            return replace(item, **changed, origins=without_fields(item.origins, changed)) if changed else item
        except InputError as error:
            place = f"{error.column} of the {item_words(item.key)}"
            raise InputError(f"That would put {place} out of range. {error.problem}") from None

    return replace(case, links=tuple(map(edited, case.links)), segments=tuple(map(edited, case.segments)))


def _ladder_edit(
    case: Network, values: dict[str, float], kind: str
) -> Callable[[tuple[float, ...]], tuple[float, ...]] | None:
    """How the settings change one item's costs or impacts, or None if they leave them alone."""
    first, step = values.get(f"first_{kind}"), values.get(f"{kind}_step")
    matches = filter(None, map(_LEVEL_SETTING.fullmatch, values))
    single = {int(match[2]): values[match[0]] for match in matches if match[1] == kind}
    if single and max(single) > case.level_count:
        raise InputError(f"{kind}_{max(single)}: The case has only {case.level_count} levels. Name one of them.")
    if not case.items or not case.level_count or (first is None and step is None and not single):
        return None
    # Costs differ from item to item for a reason, so they keep their spread around the new mean.
    mean = fmean(setting_values(case, "first_cost")) if kind == "cost" else 0.0

    def edit(ladder: tuple[float, ...]) -> tuple[float, ...]:
        start = ladder[0] if first is None else first * (ladder[0] / mean if mean else 1)
        rises = [value - ladder[0] if step is None else step * rung for rung, value in enumerate(ladder)]
        return tuple(single.get(level, _tidy(start + rise)) for level, rise in enumerate(rises, 1))

    return edit


def _tidy(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
