"""Import a log until each date, replay the plan since then, and print how well the calibration held.

python -m tests.benchmarks.calibration SITES LOG DATE... [--times round-trip] [--en-count N]
"""

import argparse

import numpy as np

from edgeplanner.domain.light import faster_than_light
from edgeplanner.importing.api import import_network
from edgeplanner.replay.run import replay_plan

WELL_MEASURED = 30  # credible samples on each side of the date


def minimum_ratios(case, log, date, later):
    """For each well-measured link, its fitted minimum over its later 5th percentile."""
    earlier = replay_plan(case, later.plan, log, until=date).links
    return np.array([
        link.minimum_ms / np.percentile(link.sample_ms, 5, method="inverted_cdf")
        for key, link in later.links.items()
        if key in earlier and min(link.sample_count, earlier[key].sample_count) >= WELL_MEASURED
    ])  # fmt: skip


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites")
    parser.add_argument("log")
    parser.add_argument("dates", nargs="+")
    parser.add_argument("--times", default="one-way")
    parser.add_argument("--en-count", type=int)
    given = parser.parse_args()
    print("until       coverage  beat light  minima within 1.5x  percentile  promise held  AP-windows  warned")
    for date in given.dates:
        for coverage in (0.8, 0.95):
            warnings = []
            options = {"times": given.times, "en_count": given.en_count, "until": date, "coverage": coverage}
            case = import_network(given.sites, delays=given.log, on_note=warnings.append, **options)
            replay = replay_plan(case, delays=given.log, since=date)
            ratios = minimum_ratios(case, given.log, date, replay)
            near = f"{np.mean(np.maximum(ratios, 1 / ratios) <= 1.5):.0%} of {len(ratios)}"
            warned = "yes" if any("coverage of" in warning for warning in warnings) else "no"
            print(
                f"{date}  {coverage:8}  {len(faster_than_light(case)):10}  {near:>18}  "
                f"{case.provenance.choice('percentile'):>10}  {replay.score.covered_share:12.1%}  "
                f"{replay.score.scored:10}  {warned:>6}"
            )


if __name__ == "__main__":
    main()
