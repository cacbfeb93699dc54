import math
from dataclasses import replace

import numpy as np
import pytest

from edgeplanner import InputError, solve
from edgeplanner.domain.generator import generate_case
from tests.benchmarks.backbones import backbone_case
from tests.optimize.segments import tiny as tiny_with_segments
from tests.optimize.tiny import enumerated_optimum, tiny_case

SCHEMES = ("nh", "ro-nh", "rand", "sddu")


def ruled_case():
    case = generate_case(6, 4).with_settings(budget=12, max_delay_ms=40, demand_scale=0.6)
    rules = {0: {"pinned_level": 2}, 5: {"existing_level": 1}, 9: {"in_service": False}}
    rules |= {k: {"forbid_hardening": True} for k in range(12, 20)}
    sites = tuple(replace(site, in_service=site.id != "EN4") for site in case.sites)
    return replace(
        case, sites=sites, links=tuple(replace(link, **rules.get(k, {})) for k, link in enumerate(case.links))
    )


@pytest.mark.parametrize(("method", "ignored"), [("nh", "max_deviation_ms"), ("ro-nh", "load_impact")])
@pytest.mark.parametrize("flavour", ["plain", "tight-delay", "rules"])
def test_the_objective_is_the_optimum_of_the_schemes_own_model(method, ignored, flavour):
    for seed in range(6):
        case = tiny_case(seed, flavour)
        links = (replace(link, **{ignored: 0}, forbid_hardening=link.pinned_level is None) for link in case.links)
        best, result = enumerated_optimum(replace(case, links=tuple(links))), solve(case, method, gap=0)
        assert (result.case, result.method) == (case, method)
        if math.isinf(best):
            assert result.status == "infeasible" and result.reasons
        else:
            assert result.status == "optimal"
            assert result.objective == pytest.approx(best)
            assert result.lower_bound <= best + 1e-6 <= result.cost + 2e-6


@pytest.mark.parametrize("method", ["nh", "ro-nh"])
def test_with_segments_the_objective_is_the_optimum_of_the_schemes_own_model(method):
    def unhardened(item, **changes):
        changes |= {"max_deviation_ms": 0} if method == "nh" else {}
        return replace(item, forbid_hardening=item.pinned_level is None, **changes)

    for seed in range(12):
        case = tiny_with_segments.tiny_case(seed, "everything")
        links = tuple(unhardened(link, load_impact=0) for link in case.links)
        own = replace(case, links=links, segments=tuple(map(unhardened, case.segments)))
        best, result = tiny_with_segments.enumerated_optimum(own), solve(case, method, gap=0)
        assert (math.inf if result.status == "infeasible" else result.objective) == pytest.approx(best)


def test_rand_hardens_segments_within_the_budget():
    case = backbone_case(10, 0)
    result = solve(case, "rand")
    assert result.plan.segments and 0 < result.payment <= case.parameters.budget


@pytest.mark.parametrize("method", SCHEMES)
def test_pins_forbids_existing_levels_and_outages_hold(method):
    case = ruled_case()
    result = solve(case, method)
    levels, workload = result.plan.to_arrays(case)
    assert levels[0] == 2 and levels[5] >= 1 and not levels[12:20].any()
    assert (levels[9], workload[9]) == (0, 0)
    assert all(row.en != "EN4" for row in result.plan.rows)
    assert [breach for breach in result.evaluation.breaches if breach.kind != "delay"] == []
    if method in ("nh", "ro-nh"):
        assert result.payment == case.links[0].costs[1]


@pytest.mark.parametrize("method", SCHEMES)
def test_pins_beyond_the_budget_are_infeasible(method):
    result = solve(ruled_case().with_settings(budget=0.5), method)
    assert result.status == "infeasible"
    assert "budget" in " ".join(result.reasons)


def test_rand_is_seeded_spends_until_nothing_fits_and_routes_as_nh():
    case = generate_case(8, 5).with_settings(budget=20)
    result = solve(case, "rand", seed=3)
    levels, workload = result.plan.to_arrays(case)
    assert (
        0
        <= 20 - result.payment
        < min(link.costs[0] for link, level in zip(case.links, levels, strict=True) if not level)
    )
    assert set(levels) == {0, 1, 2, 3}
    assert np.array_equal(workload, solve(case, "nh").plan.to_arrays(case)[1])
    assert result.plan == solve(case, "rand", seed=3).plan != solve(case, "rand", seed=4).plan


@pytest.mark.parametrize(
    ("options", "words"),
    [({"seed": -1}, "seed"), ({"sddu_scenarios": 0}, "0 scenarios"), ({"distribution": "cauchy"}, "uniform, normal")],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        solve(generate_case(2, 2), "sddu", **options)
