"""A user's program, written against the manual of release 0.1.0 and run by that release. Never adapt it to the code.

Run in an empty folder, it prints the answers that `saved_by_0.1.0/answers.json` holds.
"""

import contextlib
import csv
import dataclasses
import io
import json
from pathlib import Path

import edgeplanner as ep
from edgeplanner.cli import main


def read(record, names):
    return [getattr(record, name) for name in names.split()]


def command(line, code=0):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main(line.split()) == code, line
    return output.getvalue()


def header(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return next(csv.reader(file))


def network():
    sites = [
        ep.Site("town", "Town", "ap", 52.2, 0.1, demand=12, max_delay_ms=12, unmet_penalty=50, max_unmet_share=0.1),
        ep.Site("zh", "Zürich, HB", "ap", 47.4, 8.5, demand=7),
        ep.Site("near", "Near", "en", 51.5, -0.1, capacity=11),
        ep.Site("far", "Far", "en", 53.5, -2.2, capacity=12),
        ep.Site("shut", "Shut", "en", 50.1, 8.7, capacity=9, in_service=False),
    ]
    links = [
        ep.Link("town", "near", 3, 6, 0.01, (1, 3), (0.5, 0.9)),
        ep.Link("town", "far", 7, 4, 0.02, costs=(1, 3), impacts=(0.5, 0.9), existing_level=1),
        ep.Link("zh", "near", 8, 5, 0.01, (1.5, 2), (0.4, 0.8), forbid_hardening=True, delay_source="measured"),
        ep.Link("zh", "far", 9, 3, 0.03, (0.5, 2), (0.3, 0.7), pinned_level=1),
        ep.Link("zh", "shut", 2, 1, 0.01, (1, 2), (0.5, 0.9), in_service=False),
    ]
    return ep.Case(sites, links, ep.Parameters(4, 2, 0.5, 1.1), level_names=("Duct", "Ring"), name="Two", notes="Ours")


def use_the_api(case):
    memory, seen = ep.WarmStart(), []
    results = [
        ep.solve(case.with_settings(budget=budget), gap=0, warm_start=memory, on_progress=seen.append)
        for budget in (4, 2, 1)
    ]
    read(seen[-1], "seconds cost lower_bound gap plan")
    read(results[0], "case method status payment objective lower_bound gap seconds evaluation reasons repair")
    plan = ep.Plan(tuple(ep.PlanRow(ap, en, level, workload) for ap, en, level, workload in results[0].plan.rows))
    ep.write_plan(case, plan, "plan.csv")
    ep.write_case_folder(case, "two")
    evaluation = ep.evaluate(ep.load_case("two"), ep.read_plan(case, "plan.csv"))
    read(evaluation, "breaches ap_unmet ap_nominal_delay_ms ap_worst_delay_ms en_load link_spike")
    assert case.graph.nodes["town"]["site"] == case.aps[0] and case.graph.edges["town", "near"]["link"].costs == (1, 3)
    assert "paper" in ep.sample_names() and len(ep.generate_case(3, 2, links_per_ap=1, seed=1).links) == 3
    rows, columns = ep.export_model(case, "model.lp", formulation="rddu")
    assert rows and columns and plan.hardened and issubclass(ep.InputError, ValueError)

    strict = dataclasses.replace(case, sites=[dataclasses.replace(case.sites[0], max_delay_ms=2), *case.sites[1:]])
    failed = ep.solve(strict)
    assert failed.status == "infeasible" and failed.reasons and all(read(failed.repair, "summary sites"))
    assert ep.solve(failed.repair.apply(failed.case)).status == "optimal"

    explanation = ep.explain(case, plan)
    read(explanation.breakdown[0], "name cost share")
    read(explanation.aps[0], "site unmet nominal_ms worst_ms limit_ms")
    read(explanation.ens[0], "site load capacity")
    read(explanation.spiked[0], "key spike added_ms cost")
    read(explanation.savings[0], "key level payment delay_saved net_saving")
    outages = ep.rank_outages(case, plan)
    read(outages.outages[0], "kind sites cost increase broken_limit")

    options, executor = ep.StressOptions("storm", 20, 0, True, True), ep.Executor(workers=1)
    comparison = ep.compare(case, ["fast", "nh"], options, gap=0, executor=executor)
    assert comparison.verdict and comparison.table() and outages.table()
    read(
        ep.stress_test(case, {"mine": plan}, options).schemes["mine"], "plan costs breached payment worst_case summary"
    )
    sweep = ep.sweep(case, {"budget": [1, 8]}, ["fast"], gap=0, executor=executor)
    read(sweep.rows[0], "point plan method status reasons breach_share")
    read(sweep.saturation(sweep.rows[0]), "budget cost margin")
    assert sweep.case_of(sweep.rows[1]).parameters.budget == 8 and sweep.table()
    costs = [result.cost for result in results] + [row.cost for row in sweep.rows]
    costs += [evaluation.cost, ep.solve(case, "e-rddu", gap=0, time_limit=60, solver="highs").cost]
    return costs, {"Comparison.to_dict": list(comparison.to_dict()), "plan.csv": header("plan.csv")}


def use_the_commands():
    solved = json.loads(command("solve two --set B=2 --set Gamma=1 --gap 0 --time-limit 60 --out p.csv --json"))
    failed = json.loads(command("solve two --set Delta=2 --json", 3))
    command("solve two --method sddu --seed 1 --sddu-scenarios 3 --distribution uniform --solver highs")
    command("solve no_such_case", 2)
    command("generate 4 3 --links-per-ap 2 --seed 1 --out trial")
    command("formulate trial --method e-rddu --out trial.mps")
    compared = json.loads(command("compare two --methods fast,rand --stress storm --scenarios 20 --out c.csv --json"))
    command("sweep two --vary budget=1:3:2 --vary cost_scale=0.5,1 --methods fast,nh --out s.csv")
    command("report two --scenarios 20 --out report.html")
    Path("offices.csv").write_text("id,name,lat,lon\nLBA,Leeds,53.8,-1.55\nYRK,York,53.96,-1.08\n")
    command("import offices.csv --both LBA --out offices")
    command("solve offices")
    names = {"solve": solved, "solve, infeasible": failed, "repair": failed["repair"], "compare": compared}
    names |= {name: header(name) for name in ("c.csv", "s.csv")}
    return [solved["cost"]], {place: list(keys) for place, keys in names.items()}


def answers():
    costs, names = use_the_api(network())
    more_costs, more_names = use_the_commands()
    return {"public": ep.__all__, "costs": costs + more_costs, "names": names | more_names}


if __name__ == "__main__":
    print(json.dumps(answers()))
