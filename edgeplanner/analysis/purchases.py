"""What each purchase is worth: how much the best cost rises if it is not allowed, and all else is planned again."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from edgeplanner.analysis.purchase_list import TIE_SHARE, Purchase, PurchaseList, Verdict
from edgeplanner.analysis.spending import compare_spending
from edgeplanner.analysis.ties import Replanner
from edgeplanner.domain.case import Case, ItemKey
from edgeplanner.domain.evaluation import keeps_limits, price
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Result
from edgeplanner.optimize import solve

OnPurchases = Callable[[PurchaseList], None]

# The cost of a plan is exact to far less than this share.
_ROUNDING = 1e-9


def value_purchases(
    case: Case,
    *,
    against: Plan | None = None,
    within: Plan | None = None,
    time_limit: float | None = None,
    on_progress: OnPurchases | None = None,
) -> PurchaseList:
    """Settle the plan, and list its purchases, the most valuable first.

    With `within`, the plan only cuts from that one. `against` is a plan to compare the spending with, and is `within`
    if not given. After `time_limit` seconds of valuing, the purchases that are left stay open. `on_progress` gets the
    list as it fills in, and may raise to end the work.
    """
    result = solve(case, settle=True, within=within)
    return value_result(result, against=against, time_limit=time_limit, on_progress=on_progress)


def list_purchases(result: Result, against: Plan | None = None) -> PurchaseList:
    """The list before anything is valued, dearest first. No solver is used."""
    case, plan = result.case, result.plan
    if plan is None:
        return PurchaseList(result, ())
    data, (levels, _) = case.arrays, plan.to_arrays(case)
    purchases = [
        Purchase(case.items[k].key, int(levels[k]), float(data.price[k, levels[k]]))
        for k in np.flatnonzero(levels != data.existing_level)
    ]
    before = against.levels if against is not None else None if case.approved is None else dict(case.approved)
    spending = None if before is None else compare_spending(case, before, case, plan.levels)
    return PurchaseList(result, tuple(sorted(purchases, key=lambda purchase: -purchase.price)), spending)


def value_result(
    result: Result,
    *,
    against: Plan | None = None,
    time_limit: float | None = None,
    on_progress: OnPurchases | None = None,
) -> PurchaseList:
    """The same for a plan that a robust method has found already."""
    listed = list_purchases(result, against)

    def report(_: object = None) -> None:
        if on_progress:
            on_progress(listed)

    report()
    if result.case.approved is not None:
        listed = replace(listed, afresh=solve(result.case.within(None), settle=True, on_progress=report))
        report()
    if not listed.purchases:
        return listed
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    valuer = _Valuer(result, Replanner(result, report))
    for purchase in listed.purchases:
        if (seconds := deadline - time.monotonic()) <= 0:
            break
        valuer.prove(purchase.key, seconds)
        listed = replace(listed, purchases=valuer.ranked(listed.purchases), valued=listed.valued + 1)
        report()
    return listed


class _Valuer:
    """For each purchase, the best plan known without it and a lower bound on every such plan."""

    def __init__(self, result: Result, planner: Replanner) -> None:
        assert result.plan is not None and result.cost is not None
        self._case, self._plan, self._planner = result.case, result.plan, planner
        self._cost, self._bound = result.cost, result.lower_bound or 0.0
        self._tie_cost = self._cost * (1 + TIE_SHARE)
        self._without: dict[ItemKey, tuple[float, Plan]] = {}
        self._bounds: dict[ItemKey, float] = {}

    def prove(self, key: ItemKey, seconds: float) -> None:
        item = self._case.item(key)
        if item.pinned_level is not None:  # the pin is one of the limits
            self._bounds[key] = math.inf
            return
        self._drop_alone(key)
        self._bounds[key] = self._bound
        self._planner.seconds = min(self._planner.seconds, seconds)
        # The second, finer solve is for a loss so close to a tie that the first one's gap leaves it in doubt.
        for gap in (TIE_SHARE, TIE_SHARE / 10):
            if self._verdict(key) == "tie" or self._bounds[key] > self._tie_cost:
                break
            found = self._planner.solve({key: {"forbid_hardening": True}}, gap)
            bound = math.inf if found.status == "infeasible" else found.lower_bound or 0.0
            self._bounds[key] = max(self._bounds[key], bound)
            if found.plan is not None and found.cost is not None:
                self._keep(found.plan, found.cost)
            if found.status != "optimal":
                break

    def ranked(self, purchases: tuple[Purchase, ...]) -> tuple[Purchase, ...]:
        valued = (self._valued(each) if each.key in self._bounds else each for each in purchases)
        return tuple(sorted(valued, key=lambda purchase: purchase.rank))

    def _drop_alone(self, key: ItemKey) -> None:
        """The plan less this purchase is the first one to beat."""
        data, (levels, workloads) = self._case.arrays, self._plan.to_arrays(self._case)
        index = self._case.item_index[key]
        levels[index] = data.existing_level[index]
        if keeps_limits(data, pricing := price(data, levels, workloads)):
            self._keep(Plan.from_arrays(self._case, levels, workloads), pricing.cost)

    def _keep(self, plan: Plan, cost: float) -> None:
        """A plan serves every purchase that it does without."""
        levels = plan.levels
        for key in self._plan.levels:
            unbought = levels.get(key, 0) == self._case.item(key).existing_level
            if unbought and cost < self._without.get(key, (math.inf,))[0]:
                self._without[key] = cost, plan

    def _verdict(self, key: ItemKey) -> Verdict:
        if math.isinf(self._bounds[key]):
            return "essential"
        if key in self._without and self._without[key][0] <= self._tie_cost:
            return "tie"
        return "firm" if self._bounds[key] > self._cost * (1 + _ROUNDING) else "open"

    def _valued(self, purchase: Purchase) -> Purchase:
        verdict = self._verdict(purchase.key)
        if verdict == "essential":
            return replace(purchase, verdict=verdict, loss_low=None, loss_high=None)
        # The best cost with the purchase lies between the bound and the cost, which widens the range by the gap.
        low = max(self._bounds[purchase.key] - self._cost, 0.0)
        if purchase.key not in self._without:
            return replace(purchase, verdict=verdict, loss_low=low)
        cost, plan = self._without[purchase.key]
        return replace(
            purchase,
            verdict=verdict,
            loss_low=low,
            loss_high=max(cost - self._bound, low),
            loss=max(cost - self._cost, 0.0),
            alternative=plan,
        )
