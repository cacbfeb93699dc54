"""Time 1,000 storm scenarios of one scheme on one core, against a Pyomo model for each, and the ranking of outages.

    python tests/benchmarks/stress.py CASES_FOLDER

The peer builds and solves the first few scenarios only. Its costs must agree with the quick route's.
"""

import argparse
import math
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

from edgeplanner import solve
from edgeplanner.analysis.comparison import stress_test
from edgeplanner.analysis.outages import rank_outages
from edgeplanner.analysis.stress import Draw, StressOptions
from edgeplanner.files.loading import load_case
from edgeplanner.optimize.routing import load_kernels
from tests.optimize.routing.direct_milp import direct_cost

OPTIONS = StressOptions()
PEER_SECONDS, PEER_GAP = 2.0, 1e-4


def timed(function, *arguments, **options):
    started = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - started


def peer_seconds(case, scheme, aim):
    """The peer's time for one scenario, as a mean of those that fit in a few seconds."""
    data, seconds = case.arrays, []
    exposure, reference = data.exposure_at(scheme.plan.to_arrays(case)[0]), aim.to_arrays(case)[1]
    while sum(seconds) < PEER_SECONDS and (number := len(seconds)) < OPTIONS.scenarios:
        delay = data.min_delay + data.deviation * Draw(data, OPTIONS, reference, number).spikes(exposure)
        cost, took = timed(direct_cost, case, delay, data.deviation * data.load_impact, PEER_GAP)
        seconds.append(took)
        agrees = math.isclose(scheme.costs[number], scheme.payment + cost, rel_tol=PEER_GAP + scheme.routing_gap)
        if not (math.isinf(cost) if scheme.breached[number] else agrees):
            sys.exit(f"Scenario {number} costs {scheme.costs[number]}, but {scheme.payment + cost} by the peer.")
    return sum(seconds) / len(seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="CASES_FOLDER")
    parser.add_argument("--cases", nargs="+", default=["grid-10x10-g15", "grid-50x20-g15", "hard-*"], metavar="PATTERN")
    arguments = parser.parse_args()
    paths = [path for pattern in arguments.cases for path in sorted(arguments.folder.glob(pattern)) if path.is_dir()]
    if not paths:
        parser.error(f"{arguments.folder} has no case that matches {' '.join(arguments.cases)}")
    load_kernels()
    print("| case | robust plan | no hardening | its breaches | routing gap | Pyomo for each | ratio | outages |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
    for path in paths:
        case = load_case(path)
        plan = solve(case, time_limit=3).plan
        if plan is None:
            print(f"| {path.name} | no plan | | | | | | |")
            continue
        robust, robust_seconds = timed(stress_test, case, {"plan": plan}, OPTIONS)
        bare, bare_seconds = timed(stress_test, case, {"plan": solve(case, "nh").plan}, OPTIONS, aim=plan)
        robust, bare = robust.schemes["plan"], bare.schemes["plan"]
        peer = OPTIONS.scenarios * peer_seconds(case, bare, plan)
        ranking, ranking_seconds = timed(rank_outages, case, plan)
        print(
            f"| {path.name} | {robust_seconds:.2f} s | {bare_seconds:.2f} s | {bare.summary.breach_share:.0%} "
            f"| {max(robust.routing_gap, bare.routing_gap):.3%} | {peer:,.0f} s | {peer / bare_seconds:,.0f}× "
            f"| {ranking.total} in {ranking_seconds:.1f} s |",
            flush=True,
        )


if __name__ == "__main__":
    main()
