from statistics import fmean

import pytest

from edgeplanner import InputError, generate_case
from edgeplanner.domain.settings import setting_values

CASE = generate_case(3, 2)


def test_symbols_stand_for_names():
    assert CASE.with_settings(B=5, Γ=2, rho=1) == CASE.with_settings(budget=5, uncertainty_budget=2, delay_penalty=1)


def test_first_level_and_step_go_together():
    # Applied alone, the first would push level 3 past 1.
    assert CASE.with_settings(first_impact=0.4, impact_step=0.3).links[0].impacts == (0.4, 0.7, 1)


def test_costs_keep_their_spread_around_a_new_mean():
    costs = setting_values(CASE.with_settings(first_cost=2), "cost_1")
    assert fmean(costs) == pytest.approx(2)
    assert len(set(costs)) > 1


def test_fewer_sites_drop_their_links():
    assert [link.key for link in CASE.with_settings(aps=2, ens=1).links] == [("AP1", "EN1"), ("AP2", "EN1")]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"budgit": 1}, "Did you mean budget"),
        ({"budget": float("nan")}, "Budget cannot be nan"),
        ({"impact_step": 0.5}, "impact_3 of the link AP1 – EN1"),
        ({"cost_4": 1}, "only 3 levels"),
        ({"aps": 9}, "only 3 of them"),
    ],
)
def test_bad_settings_name_the_fix(settings, words):
    with pytest.raises(InputError, match=words):
        CASE.with_settings(**settings)
