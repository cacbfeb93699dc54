import json
import signal
import subprocess
import sys

import pytest

import edgeplanner
from edgeplanner import evaluate, load_case, read_plan
from edgeplanner.cli import main


def test_json_and_the_plan_file_agree(tmp_path, capsys):
    assert main(["solve", "paper", "--set", "budget=5", "--json", "--out", str(tmp_path / "plan.csv")]) == 0
    answer, case = json.loads(capsys.readouterr().out), load_case("paper").with_settings(budget=5)
    priced = evaluate(case, read_plan(case, tmp_path / "plan.csv"))
    assert (answer["status"], answer["reasons"], priced.breaches) == ("optimal", [], ())
    assert (answer["cost"], answer["payment"]) == (priced.cost, priced.payment)
    assert answer["gap"] == 1 - answer["lower_bound"] / answer["cost"] <= 0.002


@pytest.mark.parametrize(
    ("words", "code", "said"),
    [
        (["--set", "max_delay_ms=0.5"], 3, "cannot get its worst-case delay below"),
        (["--time-limit", "0"], 4, "no_plan"),
        (["--set", "budget=-1"], 2, "Budget cannot be -1"),
        (["--set", "budget"], 2, "Write a name and a number"),
        (["--method", "rddu", "--solver", "nonesuch"], 2, "cannot find the solver"),
    ],
)
def test_exit_codes_without_a_plan(tmp_path, capsys, words, code, said):
    assert main(["solve", "paper", "--out", str(tmp_path / "plan.csv"), *words]) == code
    assert said in "".join(capsys.readouterr())
    assert not (tmp_path / "plan.csv").exists()


@pytest.mark.parametrize(
    ("words", "unwanted"), [(["solve", "paper"], "PySide6"), (["--help"], "numpy"), (["solve", "--help"], "numpy")]
)
def test_commands_import_only_what_they_need(words, unwanted):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "edgeplanner", *words], capture_output=True, text=True
    )
    assert run.returncode == 0
    assert "edgeplanner.cli" in run.stderr
    assert unwanted not in run.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl+C to one child")
def test_ctrl_c_keeps_the_best_plan():
    command = [sys.executable, "-m", "edgeplanner", "solve", "paper", "--method", "e-rddu", "--gap", "0", "--json"]
    with subprocess.Popen(
        [*command, "--time-limit", "60"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        next(line for line in run.stderr if "cost none" not in line)
        run.send_signal(signal.SIGINT)
        answer = json.loads(run.communicate()[0])
    assert (run.returncode, answer["status"]) == (0, "feasible")
    assert answer["seconds"] < 60


def test_generate_then_benchmark(tmp_path, capsys):
    assert main(["generate", "3", "2", "--seed", "4", "--out", str(tmp_path / "small")]) == 0
    assert main(["benchmark", str(tmp_path), "--methods", "rddu,fast", "--peer-limit", "0.01"]) == 0
    fast, peer = (
        [cell.strip() for cell in line.split("|")[1:-1]] for line in capsys.readouterr().out.splitlines()[-2:]
    )
    assert fast[:4] == ["small", "fast", "optimal", f"{edgeplanner.solve(load_case(tmp_path / 'small')).cost:.2f}"]
    assert peer[1] == "rddu"
    assert peer[-1].startswith("at least")
    assert main(["benchmark", str(tmp_path), "--edits"]) == 0
    differences = [line.split("|")[-2] for line in capsys.readouterr().out.splitlines()[4:]]
    assert len(differences) == 10
    assert all(float(cell.strip(" %")) <= 0.2 for cell in differences)


def test_every_public_name_loads():
    assert all(getattr(edgeplanner, name).__name__ == name for name in edgeplanner.__all__)


@pytest.mark.parametrize("command", [["solve"], ["compare"], ["sweep", "--vary", "budget=1"]])
@pytest.mark.parametrize(
    ("target", "said"),
    [
        ("mine/links.csv", "holds a case"),
        ("other.edgeplan", "writes CSV"),
        ("plan.xlsx", "writes CSV"),
        ("-", "a file"),
    ],
)
def test_a_table_replaces_no_case_and_takes_no_other_formats_name(command, target, said, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", "2", "2", "--out", "mine"]) == 0
    (tmp_path / "other.edgeplan").write_text("{}")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    assert main([*command, "mine", "--out", target]) == 2
    assert said in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_a_misspelt_command_gets_the_right_one(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["slove", "paper"])
    assert "Did you mean solve?" in capsys.readouterr().err
