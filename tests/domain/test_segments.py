from dataclasses import replace

import pytest

import edgeplanner as ep
from edgeplanner.domain import editing
from edgeplanner.domain.patch import Patch
from edgeplanner.domain.paths import risk_groups, with_cut
from edgeplanner.domain.project import Project
from tests.domain.ring import PLAN, RING


def test_a_spike_on_a_segment_hits_every_link_across_it():
    # S2 carries 10 units and weighs 40, S1 6 and weighs 48 at half its spike: 24 + 20 of a Γ of 1.
    evaluation = ep.evaluate(RING, PLAN)
    assert (evaluation.spike_cost, evaluation.payment, evaluation.cost) == (44, 3, 44 + 3 + 6 * 5 + 4 * 2)
    assert evaluation.ap_worst_delay_ms.tolist() == [5 + 8 * 0.5 + 4 * 0.5, 2 + 4]
    assert not evaluation.breaches


def test_the_cost_counts_one_period_of_a_purchase_and_the_budget_all_of_it():
    evaluation = ep.evaluate(RING.with_settings(purchase_life=3, budget=2), PLAN)
    assert (evaluation.payment, evaluation.cost) == (3, ep.evaluate(RING, PLAN).cost - 2)
    assert [breach.kind for breach in evaluation.breaches] == ["budget"]


def test_a_segments_capacity_and_service_are_limits():
    def breaches(**values):
        segments = (RING.segments[0], replace(RING.segments[1], **values), RING.segments[2])
        return [breach.message for breach in ep.evaluate(replace(RING, segments=segments), PLAN).breaches]

    assert breaches(capacity=9) == ["The segment S2 carries 10 units, over its capacity of 9."]
    assert len(breaches(in_service=False)) == 2


def test_a_cut_sends_each_link_the_quickest_way_that_is_left():
    cut = with_cut(RING, ["S2"])
    assert [(link.path, link.min_delay_ms) for link in cut.links] == [(("S3",), 5 - 3 + 7), (("S1", "S3"), 2 - 2 + 8)]
    assert [link.in_service for link in with_cut(RING, risk_groups(RING)["river"]).links] == [False, False]


@pytest.mark.parametrize(
    ("path", "words"),
    [
        (("S1", "S9"), "no segment 'S9'"),
        (("S1", "S1"), "crosses S1 twice"),
        (("S1", "S3"), "does not join up"),
        (("S2",), "does not reach A"),
        (("S1",), "does not reach E"),
    ],
)
def test_a_wrong_path_is_named(path, words):
    with pytest.raises(ep.InputError, match=words):
        replace(RING, links=(replace(RING.links[0], path=path),))


def test_a_path_may_be_written_from_either_end():
    backwards = replace(RING, links=(replace(RING.links[0], path=("S2", "S1")), RING.links[1]))
    assert ep.evaluate(backwards, PLAN).cost == ep.evaluate(RING, PLAN).cost


def test_a_scenarios_path_is_found_again_when_the_base_loses_its_segment():
    detour = replace(RING, links=(replace(RING.links[0], path=("S3",), min_delay_ms=9), RING.links[1]))
    project = Project.of(RING).with_duplicate(0, "Detour").with_case(1, detour)
    assert Patch.between(RING, detour).apply(RING) == detour
    assert project.with_case(0, replace(RING, segments=RING.segments[:2])).scenarios[1].case.links[0].path == (
        "S1",
        "S2",
    )


def test_a_pin_that_the_base_undercuts_is_reported():
    built = replace(RING, segments=(replace(RING.segments[0], existing_level=1), *RING.segments[1:]))
    pinned = replace(built, segments=(replace(built.segments[0], pinned_level=2), *RING.segments[1:]))
    project = Project.of(built).with_duplicate(0, "Pinned").with_case(1, pinned)
    assert project.dropped_pins() == []
    (message,) = project.with_case(0, built.with_settings(impact_2=0.1)).dropped_pins()
    assert "“Pinned”, the pin of the segment S1 to level 2" in message
    (message,) = project.with_case(0, editing.remove(built, segments=["S1"])).dropped_pins()
    assert message.endswith("because it was removed.")


@pytest.mark.parametrize("ms", [0.5, 20], ids=["taken at once", "kept in reserve"])
def test_a_scenarios_own_segment_keeps_an_ap_connected_when_the_base_loses_its_last(ms):
    base = editing.remove(RING, segments=["S3"])
    spare = replace(RING.segments[2], id="Spare", min_delay_ms=ms)
    project = Project.of(base).with_duplicate(0, "Spare").with_case(1, editing.add_segments(base, [spare]))
    cut = editing.remove(base, segments=["S1"])
    link = project.with_case(0, cut).scenarios[1].case.links[0]
    assert not cut.links[0].in_service
    assert (link.in_service, link.path) == (True, ("Spare",)) and link.min_delay_ms >= ms

    retired = editing.set_in_service(project.with_case(0, cut).scenarios[1].case, (), [link.key], False)
    assert Patch.between(cut, retired).apply(cut) == retired
