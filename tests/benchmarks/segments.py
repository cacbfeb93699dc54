"""Time `fast` on cases with segments, beside the plain MILP on HiGHS.

    python -m tests.benchmarks.segments [CASES_FOLDER]

With no folder, it takes the sample `backbone` and generated backbones. A `reference.json` in the folder may give each
case's `best_cost`. Times are CPU seconds, with loading and compiling left out, and each case has a fresh process.
"""

import argparse
import json
import math
import tempfile
import time
from pathlib import Path

import highspy

from edgeplanner import export_model, load_case, solve
from edgeplanner.benchmark.probe import peak_megabytes
from edgeplanner.benchmark.runs import in_fresh_process
from edgeplanner.optimize import segments
from tests.benchmarks.backbones import TWISTS, backbone_case

# Up to so many sites: the gap to prove, and the seconds to prove it in.
TARGETS = ((50, 0.002, 2), (100, 0.002, 10), (math.inf, 0.01, 30))
MILP_SITES, MILP_RATIO = 50, 20
NEAR, NEAR_SECONDS, MEGABYTES = 1.01, 2, 1024
GENERATED = [(30, seed) for seed in range(len(TWISTS))] + [(45, 0), (75, 0), (150, 0)]
COLUMNS = (
    "case", "sites", "segments", "cost", "gap", "seconds", "within 1% at", "peak MB", "plain MILP's gap", "MILP ÷ fast",
    "missed",
)  # fmt: skip


def row(name, case, best_cost, milp_ratio):
    sites = len({end for segment in case.segments for end in (segment.start, segment.end)})
    gap, seconds_allowed = next(target for most, *target in TARGETS if sites <= most)
    segments.load_kernels()
    reports, started = [], time.process_time()

    def note(progress):
        reports.append((time.process_time() - started, progress.cost or math.inf))

    result = solve(case, gap=gap, time_limit=2 * seconds_allowed, on_progress=note)
    seconds, megabytes = time.process_time() - started, peak_megabytes()
    if result.plan is None:
        return [name, str(sites), str(len(case.segments)), *[""] * 7, result.status]
    near = next((when for when, cost in reports if cost <= NEAR * min(best_cost, result.cost)), math.inf)
    missed = {
        "time": result.status != "optimal" or seconds > seconds_allowed,
        "first plan": near > NEAR_SECONDS,
        "memory": megabytes > MEGABYTES,
        "BOUND ABOVE THE BEST COST": result.lower_bound > best_cost + 1e-4,
    }
    milp = ["", ""]
    if sites <= MILP_SITES:
        milp_gap, milp_seconds = plain_milp(case, gap, milp_ratio * seconds)
        milp = [f"{milp_gap:.2%}" if math.isfinite(milp_gap) else "no plan"]
        milp += [f"{'over ' * (milp_gap > gap)}{milp_seconds / seconds:.0f}"]
        missed["ratio"] = milp_seconds < MILP_RATIO * seconds
    figures = f"{result.cost:,.2f}", f"{result.gap:.2%}", f"{seconds:.2f}", f"{near:.2f}", f"{megabytes:.0f}"
    return [name, str(sites), str(len(case.segments)), *figures, *milp, ", ".join(filter(missed.get, missed))]


def plain_milp(case, gap, cap):
    """The gap that HiGHS reaches and its seconds. Building the model is not counted against it."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", gap)
    with tempfile.TemporaryDirectory() as folder:
        export_model(case, path := Path(folder, "plain.lp"), "fast")
        highs.readModel(str(path))
    started = time.process_time()

    def stop_at_the_cap(event):  # HiGHS's own time limit is on the wall clock
        event.interrupt(time.process_time() - started > cap)

    highs.cbMipInterrupt.subscribe(stop_at_the_cap)
    highs.run()
    return highs.getInfo().mip_gap, time.process_time() - started


def named_cases(folder):
    if folder is None:
        yield "backbone", load_case("backbone")
        for size, seed in GENERATED:
            yield f"generated, {TWISTS[seed]}", backbone_case(size, seed)
    else:
        for path in sorted(folder.glob("*/segments.csv")):
            yield path.parent.name, load_case(path.parent)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", metavar="CASES_FOLDER")
    parser.add_argument("--milp-ratio", type=float, default=22, help="stop the MILP at this many times fast's seconds")
    arguments = parser.parse_args()
    folder, reference = arguments.folder, {}
    if folder and not any(folder.glob("*/segments.csv")):
        parser.error(f"{folder} holds no case folder with a segments.csv")
    if folder and (folder / "reference.json").exists():
        reference = json.loads((folder / "reference.json").read_text(encoding="utf-8"))
    for cells in (COLUMNS, ["---"] * len(COLUMNS)):
        print("|", " | ".join(cells), "|")
    for name, case in named_cases(folder):
        best_cost = reference.get(name, {}).get("best_cost", math.inf)
        print("|", " | ".join(in_fresh_process(row, name, case, best_cost, arguments.milp_ratio)), "|", flush=True)


if __name__ == "__main__":
    main()
