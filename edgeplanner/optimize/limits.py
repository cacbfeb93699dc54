"""The largest cases that the solvers take. Past these, memory and time run out long before an answer comes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from edgeplanner.domain.errors import InputError

if TYPE_CHECKING:
    from edgeplanner.domain.case import Case

MAX_APS = 5_000
MAX_ENS = 2_000
MAX_LINKS = 200_000
MAX_DEMAND = 10_000_000
MAX_MODEL_ROWS = 2_000_000
# A case with segments is solved as one LP, and not AP by AP.
MAX_SEGMENTS = 2_000
MAX_LINKS_WITH_SEGMENTS = 20_000
MAX_CROSSINGS = 200_000


def check_solvable_size(case: Case) -> None:
    sizes = [
        (len(case.aps), MAX_APS, "access points"),
        (len(case.ens), MAX_ENS, "edge nodes"),
        (len(case.links), MAX_LINKS, "links"),
    ]
    if case.segments:
        sizes += [
            (len(case.segments), MAX_SEGMENTS, "segments"),
            (len(case.links), MAX_LINKS_WITH_SEGMENTS, "links in a case with segments"),
            (_crossings(case), MAX_CROSSINGS, "segments along all the links' paths together"),
        ]
    for count, limit, things in sizes:
        if count > limit:
            fix = "Split the network by region, merge nearby sites, or keep only each AP's nearest links."
            raise InputError(f"The solver takes at most {limit:,} {things}, and this case has {count:,}. {fix}")
    for ap in case.aps:
        if ap.demand > MAX_DEMAND:
            fix = "Count demand and capacity in larger units."
            raise InputError(
                f"The solver takes demands up to {MAX_DEMAND:,}, and {ap.label} has {ap.demand:,.0f}. {fix}"
            )


def check_model_size(case: Case) -> None:
    """The paper's MILPs have three rows for each binary digit of a workload, and up to six for each level."""
    digits = int(max((ap.demand for ap in case.aps), default=0)).bit_length()
    rows = len(case.links) * (3 * digits + 6 * case.level_count + 4)
    rows += (len(case.segments) + _crossings(case)) * (3 * case.level_count + 1)
    if rows > MAX_MODEL_ROWS:
        raise InputError(
            f"The published MILP of this case would have about {rows:,} rows, over the limit of {MAX_MODEL_ROWS:,}. "
            "Use the method fast, which solves the same model."
        )


def _crossings(case: Case) -> int:
    return sum(len(link.path) for link in case.links) if case.segments else 0
