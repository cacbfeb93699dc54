"""Time `sddu` with its default arguments: 20 scenarios, a 0.2% gap and at most 30 s.

python tests/benchmarks/sddu.py CASES_FOLDER
"""

import argparse
from pathlib import Path

from edgeplanner import solve
from edgeplanner.files.loading import load_case

TARGET_GAP = 0.01


def row(name, case):
    reports = []
    result = solve(case, "sddu", on_progress=reports.append)
    close = (f"{report.seconds:.2f} s" for report in reports if report.gap is not None and report.gap <= TARGET_GAP)
    figures = "| |" if result.plan is None else f"| {result.objective:,.2f} | {result.gap:.3%}"
    return f"| {name} | {result.status} {figures} | {next(close, 'never')} | {result.seconds:.2f} s |"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="CASES_FOLDER")
    patterns = ["grid-10x10-*", "grid-50x20-g15", "hard-*", "scale-*"]
    parser.add_argument("--cases", nargs="+", default=patterns, metavar="PATTERN")
    arguments = parser.parse_args()
    paths = [path for pattern in arguments.cases for path in sorted(arguments.folder.glob(pattern)) if path.is_dir()]
    if not paths:
        parser.error(f"{arguments.folder} has no case that matches {' '.join(arguments.cases)}")
    print("| case | status | mean cost | proven gap | within 1% after | time |")
    print("| --- | --- | ---: | ---: | ---: | ---: |")
    for name, source in [("americas sample", "americas"), *((path.name, path) for path in paths)]:
        print(row(name, load_case(source)), flush=True)


if __name__ == "__main__":
    main()
