import math
import re
import shutil
import subprocess

import highspy
import pytest

from edgeplanner import InputError, export_model, generate_case, solve
from tests.optimize.tiny import FLAVOURS, enumerated_optimum, tiny_case


def optimum_of(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    infeasible = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    return math.inf if infeasible else highs.getInfo().objective_function_value


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("formulation", ["fast", "e-rddu", "rddu"])
def test_a_file_has_the_optimum_of_the_case(tmp_path, formulation, suffix):
    for flavour in FLAVOURS:
        case, path = tiny_case(1, flavour), tmp_path / f"model{suffix}"
        export_model(case, path, formulation)
        assert optimum_of(path) == pytest.approx(enumerated_optimum(case), abs=1e-5)


@pytest.mark.parametrize("scheme", ["nh", "ro-nh", "sddu"])
def test_a_baseline_file_has_its_own_objective(tmp_path, scheme):
    case = generate_case(2, 2).with_settings(demand_scale=0.1, delay_penalty=1, max_delay_ms=50)
    export_model(case, tmp_path / "model.lp", scheme)
    assert optimum_of(tmp_path / "model.lp") == pytest.approx(solve(case, scheme, gap=0).objective, rel=1e-5)


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
@pytest.mark.parametrize(("suffix", "flag"), [(".lp", "--lp"), (".mps", "--freemps")])
@pytest.mark.parametrize("formulation", ["fast", "e-rddu", "rddu", "nh", "ro-nh", "rand", "sddu"])
def test_glpk_reads_a_file_and_agrees_with_highs(tmp_path, formulation, suffix, flag):
    case = generate_case(2, 2).with_settings(demand_scale=0.05, delay_penalty=1, max_delay_ms=50)
    path, answer = tmp_path / f"model{suffix}", tmp_path / "answer.txt"
    export_model(case, path, formulation)
    subprocess.run(["glpsol", flag, path, "--output", answer], check=True, timeout=60)
    assert float(re.search(r"Objective: .* = (\S+)", answer.read_text())[1]) == pytest.approx(optimum_of(path))


def test_rddu_has_four_more_rows_for_each_link_and_level(tmp_path):
    case = generate_case(3, 2)
    standard, enhanced = (export_model(case, tmp_path / "model.lp", name) for name in ("rddu", "e-rddu"))
    assert (standard[0] - enhanced[0], standard[1] - enhanced[1]) == (4 * 6 * 3, 0)


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"End it with \.lp or \.mps"):
        export_model(generate_case(2, 2), tmp_path / "model.txt")


def test_scip_solves_the_published_milp_and_the_quadratic_file(tmp_path):
    scip = pytest.importorskip("pyscipopt").Model()
    case = generate_case(2, 2).with_settings(demand_scale=0.2, delay_penalty=1)
    optimum = solve(case, gap=0).cost
    assert solve(case, "e-rddu", solver="scip", gap=0).cost == pytest.approx(optimum)
    export_model(case, tmp_path / "model.lp", "quadratic")
    scip.hideOutput()
    scip.readProblem(str(tmp_path / "model.lp"))
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(optimum, rel=1e-5)
