from dataclasses import replace

import pytest

from edgeplanner import generate_case, solve


@pytest.fixture
def case():
    return generate_case(8, 4, seed=1).with_settings(max_delay_ms=40)


def with_site(case, site_id, **changes):
    return replace(case, sites=tuple(replace(site, **changes) if site.id == site_id else site for site in case.sites))


def diagnosed(case):
    result = solve(case)
    assert result.status == "infeasible"
    assert solve(result.repair.apply(case)).status == "optimal"
    return " ".join(result.reasons), result.repair


def test_short_capacity_is_counted_and_placed(case):
    case = replace(case, sites=tuple(replace(site, capacity=80) for site in case.sites))
    short = int(case.arrays.min_served.sum()) - 320
    reasons, repair = diagnosed(case)
    assert f"Capacity is short by {short} units" in reasons
    assert sum(change.value - 80 for change in repair.site_changes) == short
    assert repair.budget is None
    assert set(repair.sites) <= {en.id for en in case.ens}


def test_a_local_shortage_names_its_own_sites(case):
    case = replace(case, links=tuple(link for link in case.links if (link.ap == "AP1") == (link.en == "EN1")))
    case = with_site(with_site(case, "EN1", capacity=10), "EN2", capacity=500).with_settings(max_delay_ms=99)
    reasons, repair = diagnosed(case)
    assert "Area 1 (AP1) must have" in reasons
    assert repair.sites == ("EN1",)


def test_a_delay_floor_is_the_least_that_works(case):
    tight = with_site(case, "AP3", max_delay_ms=1)
    reasons, repair = diagnosed(tight)
    (change,) = repair.site_changes
    assert f"Area 3 (AP3) cannot get its worst-case delay below {change.value:g} ms" in reasons
    assert solve(with_site(case, "AP3", max_delay_ms=change.value - 0.02)).status == "infeasible"


def test_the_budget_named_is_the_least_that_works(case):
    unhardened = solve(case.with_settings(budget=0)).evaluation.ap_worst_delay_ms.max()
    tight = case.with_settings(budget=0, max_delay_ms=0.9 * unhardened)
    reasons, repair = diagnosed(tight)
    assert f"need a budget of at least {repair.budget:g}" in reasons
    assert repair.site_changes == ()
    assert solve(tight.with_settings(budget=repair.budget * 0.999)).status == "infeasible"


def test_pins_over_the_budget(case):
    pinned = replace(case, links=(replace(case.links[0], pinned_level=3), *case.links[1:])).with_settings(budget=1)
    reasons, repair = diagnosed(pinned)
    assert "The pinned levels need a budget" in reasons
    assert repair.budget == pytest.approx(case.links[0].costs[2])


def test_several_causes_get_one_repair(case):
    case = replace(case, links=tuple(link for link in case.links if link.ap != "AP2"))
    reasons, repair = diagnosed(with_site(case, "AP5", max_delay_ms=1))
    assert "Area 2 (AP2) has no link in service" in reasons
    assert "Area 5 (AP5) cannot get" in reasons
    assert repair.sites == ("AP2", "AP5")
