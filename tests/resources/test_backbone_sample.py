import runpy
from dataclasses import replace
from pathlib import Path

from edgeplanner import load_case, solve
from edgeplanner.domain.paths import risk_groups
from edgeplanner.domain.provenance import is_assumed
from edgeplanner.maps.caveat import sample_caveat


def test_the_sample_is_what_its_script_makes_of_its_cities_and_segments():
    case, script = (
        load_case("backbone"),
        runpy.run_path(Path(__file__).parents[2] / "resources/samples/make_backbone.py"),
    )
    made = script["make_case"](
        {ap.name: (ap.lat, ap.lon) for ap in case.aps}, [(s.end, s.start) for s in case.segments]
    )
    for parts in ("sites", "links", "segments"):
        assert [replace(part, origins=()) for part in getattr(case, parts)] == list(getattr(made, parts))
    assert (case.parameters, case.notes, case.units) == (made.parameters, made.notes, made.units)


def test_the_sample_gives_its_credit_and_says_what_is_made_up():
    case = load_case("backbone")
    assert "Topology Zoo" in case.notes and "CC BY 4.0" in case.notes and sample_caveat(case)
    assert all(is_assumed(segment, field) for segment in case.segments for field in ("costs", "max_deviation_ms"))
    assert [len(members) for members in risk_groups(case).values()] == [2] * 4


def test_the_budget_binds_and_buys_every_level():
    case = load_case("backbone")
    result = solve(case)
    assert set(result.plan.levels.values()) == {1, 2, 3}
    assert solve(case.with_settings(budget=800)).cost < 0.99 * result.cost
    assert result.cost < 0.9 * solve(case.with_settings(budget=0)).cost
