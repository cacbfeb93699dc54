import pytest

from edgeplanner import InputError, export_model, solve
from edgeplanner.domain.methods import FORMULATIONS
from edgeplanner.optimize import limits
from tests.optimize.segments.tiny import enumerated_optimum, tiny_case
from tests.test_model_files import optimum_of


@pytest.mark.parametrize("formulation", ["fast", "e-rddu", "rddu"])
def test_a_file_has_the_optimum_of_the_case(tmp_path, formulation):
    for seed in range(6):
        case = tiny_case(seed, "everything")
        export_model(case, tmp_path / "model.lp", formulation)
        assert optimum_of(tmp_path / "model.lp") == pytest.approx(enumerated_optimum(case), abs=1e-5)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_every_formulation_is_written(tmp_path, formulation):
    case = tiny_case(0, "max-links").with_settings(purchase_life=4)
    assert min(export_model(case, tmp_path / "model.lp", formulation)) > 0
    if formulation in ("nh", "ro-nh"):
        assert optimum_of(tmp_path / "model.lp") == pytest.approx(solve(case, formulation, gap=0).objective)


@pytest.mark.parametrize("limit", ["MAX_SEGMENTS", "MAX_LINKS_WITH_SEGMENTS", "MAX_CROSSINGS"])
def test_a_case_past_a_size_limit_is_refused(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=r"The solver takes at most 2 .*segments"):
        solve(tiny_case(0))
