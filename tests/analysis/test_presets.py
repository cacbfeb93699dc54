from dataclasses import replace

import pytest

from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.presets import PRESETS, suggest_values
from edgeplanner.analysis.sweep import sweep
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.settings import SETTINGS
from edgeplanner.files.loading import load_case
from tests.domain.ring import RING

PAPER = generate_case(6, 5)


def with_levels(costs, impacts):
    return replace(PAPER, links=tuple(replace(link, costs=costs, impacts=impacts) for link in PAPER.links))


CASES = {
    "paper's numbers": PAPER,
    "five levels": with_levels((1, 2, 3, 5, 8), (0.3, 0.5, 0.7, 0.8, 0.85)),
    "segments": RING,
    "one link": generate_case(1, 1),
    "all free": PAPER.with_settings(cost_scale=0, delay_penalty=0, load_impact=0, first_cost=0, cost_step=0),
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_every_point_of_every_preset_is_a_valid_case(case):
    for preset in PRESETS.values():
        definition = preset.fit(case)
        cases = [definition.case_at(case, point) for point in definition.points]
        assert 0 < len(cases) <= 60, preset.name


@pytest.mark.parametrize("name", SETTINGS)
def test_every_setting_has_several_valid_suggestions(name):
    assert len({PAPER.with_settings(**{name: value}) for value in suggest_values(PAPER, name)}) >= 4


def test_at_the_papers_defaults_the_impacts_are_the_papers():
    first = PRESETS["impact-price"].fit(PAPER)
    assert (first.axes[0].values, first.held) == ((0.1, 0.2, 0.3, 0.4), (("impact_step", 0.3),))
    assert PRESETS["price-step"].fit(PAPER).axes[1].values == (0.1, 0.2, 0.3, 0.4)


def test_budgets_follow_the_unit_of_money():
    small, large = (suggest_values(PAPER.with_settings(cost_scale=scale), "budget") for scale in (1, 1e6))
    assert large == pytest.approx([1e6 * budget for budget in small])


@pytest.mark.parametrize("sample", ["paper", "europe"])
def test_the_budget_preset_reaches_past_saturation(sample):
    case = load_case(sample)
    top = PRESETS["budget"].fit(case).axes[0].values[-1]
    result = sweep(case, {"budget": [top]}, executor=Executor(workers=1))
    assert top / 20 < result.saturation(result.rows[0]).budget < top


def test_a_preset_that_cannot_fit_says_why():
    with pytest.raises(InputError, match="nothing to harden"):
        PRESETS["budget"].fit(Case((), ()))
    with pytest.raises(InputError, match="one level"):
        PRESETS["price-step"].fit(with_levels((1,), (0.5,)))
