import pytest

from edgeplanner.domain import editing
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.plan import Plan, PlanRow

CASE = generate_case(6, 8, links_per_ap=4)


def test_a_new_ap_beside_an_old_one_gets_the_same_partners_and_delays():
    twin = CASE.aps[0]
    case = editing.add_sites(
        CASE, [editing.typical_site(CASE, editing.free_site_id(CASE, "ap"), "ap", twin.lat, twin.lon)]
    )
    old, new = ({link.en: link.min_delay_ms for link in case.links if link.ap == ap} for ap in ("AP1", "AP7"))
    assert new == pytest.approx(old, abs=0.01)
    assert case.site_by_id["AP7"].demand in {ap.demand for ap in CASE.aps}


def test_moving_a_site_changes_estimated_delays_and_no_others():
    measured, estimated = CASE.links[:2]
    case = editing.edit_links(CASE, {measured.key: {"delay_source": "measured"}})
    moved = editing.edit_sites(case, {"AP1": {"lat": 60}})
    assert moved.links[0].min_delay_ms == measured.min_delay_ms
    assert moved.links[1].min_delay_ms > estimated.min_delay_ms + 20
    assert moved.links[4:] == CASE.links[4:]


def test_a_typed_delay_is_no_longer_called_an_estimate():
    assert editing.edit_links(CASE, {CASE.links[0].key: {"min_delay_ms": 9}}).links[0].delay_source == ""


def test_a_network_can_be_built_from_nothing():
    case = Case((), ())
    for role in ("ap", "en"):
        case = editing.add_sites(case, [editing.typical_site(case, editing.free_site_id(case, role), role, 50, 8)])
    assert [link.key for link in case.links] == [("AP1", "EN1")]
    assert case.level_count == 3
    assert case.ens[0].capacity >= case.aps[0].demand > 0


def test_an_adopted_plan_costs_nothing_the_next_time():
    plan = Plan((PlanRow(*CASE.links[0].key, 2, 5),))
    case = editing.adopt_plan(CASE, plan)
    assert CASE.arrays.payment(plan.to_arrays(CASE)[0]) > 0 == case.arrays.payment(plan.to_arrays(case)[0])


def test_levels_come_and_go_but_not_from_under_a_pin():
    taller = editing.add_level(CASE)
    assert taller.links[0].impacts == (0.1, 0.5, 0.9, 0.95)
    assert editing.remove_top_level(taller) == CASE
    with pytest.raises(InputError, match="pinned to level 3"):
        editing.remove_top_level(editing.edit_links(CASE, {CASE.links[0].key: {"pinned_level": 3}}))
