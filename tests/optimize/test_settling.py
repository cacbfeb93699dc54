"""A settled plan depends on the case alone."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edgeplanner import InputError, WarmStart, generate_case, solve
from edgeplanner.optimize.clock import OutOfTime
from tests.optimize.segments.tiny import tiny_case as tiny_case_with_segments


def case_of_ties(seed):
    """Every link has the same spike and prices, so many plans cost nearly the same."""
    case = generate_case(8, 4, seed=seed).with_settings(budget=5, load_impact=0.01, max_delay_ms=40, delay_penalty=0.3)
    links = tuple(replace(link, max_deviation_ms=6, costs=(1, 2, 3)) for link in case.links)
    return replace(case, links=links)


def shuffled(case, seed):
    draw = random.Random(seed)
    parts = {name: getattr(case, name) for name in ("sites", "links", "segments")}
    return replace(case, **{name: tuple(draw.sample(rows, len(rows))) for name, rows in parts.items()})


def rows_of(result):
    return result.plan and (set(result.plan.rows), set(result.plan.segments))


cases = st.one_of(
    st.builds(case_of_ties, st.integers(0, 1000)),
    st.builds(tiny_case_with_segments, st.integers(0, 1000), st.just("everything")),
)


@settings(max_examples=12)
@given(cases, st.integers(0, 1000))
def test_the_order_of_rows_makes_no_difference(case, seed):
    usual, other = solve(case, settle=True), solve(shuffled(case, seed), settle=True)
    assert usual.settled
    assert rows_of(usual) == rows_of(other)


@settings(max_examples=6)
@given(
    cases, st.lists(st.tuples(st.sampled_from(["budget", "Gamma", "Psi"]), st.floats(0.5, 9)), min_size=1, max_size=3)
)
def test_earlier_edits_make_no_difference(case, edits):
    warm = WarmStart()
    for name, value in edits:
        solve(case.with_settings(**{name: value}), warm_start=warm)
    assert solve(case, settle=True, warm_start=warm).plan == solve(case, settle=True).plan


def test_ids_make_no_difference():
    case = case_of_ties(1)
    new_id = {site.id: f"site {1000 - index}" for index, site in enumerate(case.sites)}
    renamed = replace(
        case,
        sites=tuple(replace(site, id=new_id[site.id], name="") for site in case.sites),
        links=tuple(replace(link, ap=new_id[link.ap], en=new_id[link.en]) for link in case.links),
    )
    usual = [row._replace(ap=new_id[row.ap], en=new_id[row.en]) for row in solve(case, settle=True).plan.rows]
    assert list(solve(renamed, settle=True).plan.rows) == usual


def test_the_gap_decides_the_status_and_not_the_plan():
    case = generate_case(20, 10, seed=3).with_settings(budget=9)
    loose, exact = solve(case, settle=True, gap=0.1), solve(case, settle=True, gap=0)
    assert loose.plan == exact.plan
    assert loose.case is case
    assert 0 < loose.gap <= 1e-4
    assert (loose.status, exact.status, exact.settled) == ("optimal", "feasible", True)


def test_a_solve_that_is_cut_short_is_not_settled():
    def stop_at_the_first_plan(progress):
        if progress.plan is not None:
            raise OutOfTime

    case = case_of_ties(0)
    cancelled = solve(case, settle=True, on_progress=stop_at_the_first_plan)
    assert cancelled.plan is not None
    assert not cancelled.settled
    assert not solve(case, settle=True, time_limit=0).settled
    assert not solve(case).settled
    assert solve(case, settle=True, time_limit=600).settled


def test_only_the_default_method_settles():
    with pytest.raises(InputError, match="Only the method fast"):
        solve(case_of_ties(0), "nh", settle=True)
