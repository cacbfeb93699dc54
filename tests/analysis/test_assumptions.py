from dataclasses import replace

import pytest

import edgeplanner as ep
from edgeplanner.domain.assumed import KIND_OF, assumption_notice, with_assumption_scaled
from edgeplanner.domain.provenance import Provenance, with_origins


def small_case():
    """Unhardened, the cost is 20 + 100. Hardened, it is 20 + 10 + the price of 60."""
    sites = [
        ep.Site("A", "", "ap", 0, 0, demand=10, max_delay_ms=50, origins=[("unmet_penalty", "default")]),
        ep.Site("E", "", "en", 0, 1, capacity=10, origins=[("capacity", "estimated")]),
    ]
    link = ep.Link("A", "E", 2, 10, 0, (60,), (0.9,), delay_source="measured", origins=[("costs", "default")])
    return ep.Case(sites, [link], ep.Parameters(500, 1, 1))


def test_each_assumed_kind_is_varied_and_the_decisive_ones_come_first():
    found = ep.vary_assumptions(small_case())
    rows = {row.field: row for row in found.rows}
    assert found.done and found.base.saving == pytest.approx(30 / 120)
    cheap, dear = rows["costs"].outcomes
    assert (cheap.saving, cheap.changed, dear.saving, dear.changed) == pytest.approx((60 / 120, 0, 0, 1))
    assert rows["capacity"].low.status == "infeasible"
    assert rows["min_delay_ms"].origins.words == "measured" and not rows["min_delay_ms"].outcomes
    assert {row.field for row in found.most_important} == {"capacity", "costs"}
    assert "between 0% and 50%" in found.summary and "capacities, no plan keeps the limits" in found.summary


def test_only_assumed_values_are_varied():
    case = ep.generate_case(3, 2)
    case = replace(case, sites=(with_origins(case.sites[0], demand="default"), *case.sites[1:]))
    varied = with_assumption_scaled(case, KIND_OF["demand"], 2)
    assert [ap.demand for ap in varied.aps] == [2 * case.aps[0].demand, *(ap.demand for ap in case.aps[1:])]


def test_setting_a_value_makes_it_the_users_own():
    case = replace(small_case(), provenance=Provenance((("budget", "default"),)))
    assert assumption_notice(case) == "This rests on assumed capacities, hardening prices, unmet penalties and budget."
    assert (
        assumption_notice(case.with_settings(budget=500, cost_1=3, unmet_penalty=9))
        == "This rests on assumed capacities."
    )
