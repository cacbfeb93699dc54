from dataclasses import replace
from random import Random

import pytest

from edgeplanner.domain import editing
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.patch import Patch
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.domain.provenance import origin_of
from tests.maps.backbone import BACKBONE, PLAN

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
    case = editing.edit_items(CASE, {measured.key: {"delay_source": "measured"}})
    moved = editing.edit_sites(case, {"AP1": {"lat": 60}})
    assert moved.links[0].min_delay_ms == measured.min_delay_ms
    assert moved.links[1].min_delay_ms > estimated.min_delay_ms + 20
    assert moved.links[4:] == CASE.links[4:]


def test_a_typed_delay_is_no_longer_called_an_estimate():
    assert editing.edit_items(CASE, {CASE.links[0].key: {"min_delay_ms": 9}}).links[0].delay_source == ""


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
        editing.remove_top_level(editing.edit_items(CASE, {CASE.links[0].key: {"pinned_level": 3}}))


def routes(case):
    return {link.ap: (">".join(link.path), link.min_delay_ms, link.in_service) for link in case.links}


def test_links_find_new_paths_when_a_segment_is_removed_or_go_out_of_service():
    case = editing.remove(BACKBONE, segments=["S3"])
    assert routes(case) == {"den": ("S4", 11, True), "dal": ("S2>S1>S4", 20, True)}
    assert origin_of(case.links[0], "min_delay_ms") == "estimated"
    assert routes(editing.remove(BACKBONE, ["kc"])) == {"den": ("S4", 11, True), "dal": ("", 8, False)}


@pytest.mark.parametrize(("sites", "segments"), [((), ["S3"]), ((), ["S2"]), (["kc"], ())])
def test_what_is_retired_carries_nothing_and_putting_it_back_restores_the_paths(sites, segments):
    retired = editing.set_in_service(BACKBONE, sites, (), False, segments)
    down = {segment.id for segment in retired.segments if not segment.in_service}
    assert down == (set(segments) or {"S1", "S2", "S3"})
    assert [bool(load) for load in retired.arrays.max_load] == [True, segments == ["S3"]]
    assert all(
        down.isdisjoint(link.path) for link, load in zip(retired.links, retired.arrays.max_load, strict=True) if load
    )
    assert routes(editing.set_in_service(retired, sites, (), True, segments)) == routes(BACKBONE)


def test_a_quicker_segment_draws_the_links_but_not_one_whose_path_was_chosen():
    chosen = editing.edit_items(BACKBONE, {("den", "CH"): {"path": ("S4",)}})
    new = replace(editing.typical_segment(chosen, editing.free_segment_id(chosen), "kc", "CH"), min_delay_ms=1)
    assert routes(editing.add_segments(chosen, [new])) == {"den": ("S4", 9, True), "dal": ("S2>S5", 6, True)}
    assert origin_of(new, "cost_1") == "default"


def test_a_new_link_takes_its_quickest_path_and_one_with_no_way_takes_the_first_that_is_built():
    again = editing.add_links(editing.remove(BACKBONE, links=[("dal", "CH")]), [("dal", "CH")])
    assert routes(again) == routes(BACKBONE)
    case = editing.add_sites(BACKBONE, [editing.typical_site(BACKBONE, "new", "ap", 35, -106)])
    assert case.links[-1].path == ()
    case = editing.add_segments(case, [editing.typical_segment(case, "spur", "new", "den")])
    assert case.links[-1].path == ("spur", "S1", "S3")


def test_sites_that_are_joined_move_together():
    moved = editing.edit_sites(BACKBONE, {"CH": {"lat": 43}})
    assert (moved.site_by_id["chi"].lat, moved.links) == (43, BACKBONE.links)
    with pytest.raises(InputError, match="joined at one place"):
        editing.edit_sites(BACKBONE, {"CH": {"lat": 43}, "chi": {"lat": 44}})


def test_the_backbone_stays_whole_when_a_site_on_it_is_removed():
    case = editing.remove(BACKBONE, ["chi", "den"])
    assert (case.site_by_id["den"].role, "chi" in case.site_by_id) == ("junction", False)
    assert [segment.end for segment in case.segments] == ["kc", "kc", "CH", "CH"]
    assert routes(case) == {"dal": routes(BACKBONE)["dal"]}


def test_levels_and_adopted_plans_cover_segments():
    taller = editing.add_level(BACKBONE)
    assert (len(taller.segments[0].costs), editing.remove_top_level(taller)) == (3, BACKBONE)
    built = editing.adopt_plan(BACKBONE, PLAN)
    assert [segment.existing_level for segment in built.segments] == [0, 1, 2, 0]
    with pytest.raises(InputError, match="segment S3 is pinned to level 2 or has it"):
        editing.remove_top_level(built)


@pytest.mark.parametrize(
    ("end", "words"), [("CH", "joined already"), ("chi", "two ends"), ("nowhere", "no site 'nowhere'")]
)
def test_a_segment_needs_two_places(end, words):
    with pytest.raises(InputError, match=words):
        editing.typical_segment(BACKBONE, "S9", "chi", end)


def test_after_any_run_of_edits_links_avoid_retired_segments_where_they_can_and_a_scenario_holds_the_case():
    for seed in range(40):
        random, case = Random(seed), BACKBONE
        for step in range(12):
            site, other = random.choices(case.sites, k=2)
            segment = [each.id for each in random.sample(case.segments, min(1, len(case.segments)))]
            match random.randrange(7):
                case 0 if len(case.sites) > 2:
                    case = editing.remove(case, [site.id])
                case 1:
                    case = editing.remove(case, segments=segment)
                case 2:
                    case = editing.edit_sites(case, {site.id: {"lat": other.lat, "lon": other.lon + step % 2}})
                case 3:
                    role = random.choice(["ap", "en", "junction"])
                    case = editing.add_sites(case, [editing.typical_site(case, f"n{step}", role, site.lat, site.lon)])
                case 4 | 5 if (site.lat, site.lon) != (other.lat, other.lon):
                    case = editing.add_segments(case, [editing.typical_segment(case, f"s{step}", site.id, other.id)])
                case _:
                    case = editing.set_in_service(case, (), (), step % 3 == 0, segment)
            for link in case.links:
                if not all(case.segment_by_id[name].in_service for name in link.path):
                    assert case.backbone.quickest_path(*link.key) is None, (seed, step)
            assert Patch.between(BACKBONE, case).apply(BACKBONE) == case, (seed, step)
