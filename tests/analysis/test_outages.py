from dataclasses import replace

import pytest

from edgeplanner import Case, Link, Parameters, Plan, PlanRow, Site, solve
from edgeplanner.analysis.outages import rank_outages
from edgeplanner.domain.generator import generate_case


def network(limits, capacities, delays):
    """Each AP has 10 units, all of which must be served, and every delay is certain."""
    sites = [Site(ap, "", "ap", 0, 0, demand=10, max_delay_ms=ms, max_unmet_share=0) for ap, ms in limits.items()]
    sites += [Site(en, "", "en", 0, 0, capacity=capacity) for en, capacity in capacities.items()]
    links = (Link(ap, en, delay, 0, 0, (), ()) for (ap, en), delay in delays.items())
    return Case(tuple(sites), tuple(links), Parameters(delay_penalty=1))


def test_broken_limits_come_first_and_are_named():
    delays = {"AX": 1, "AY": 9, "BY": 2, "BZ": 3, "CZ": 1, "CW": 1}
    case = network({"A": 5, "B": 5, "C": 5}, {"W": 4, "X": 10, "Y": 20, "Z": 20}, delays)
    plan = Plan((PlanRow("A", "X", 0, 10), PlanRow("B", "Y", 0, 10), PlanRow("C", "Z", 0, 10)))
    reports = []
    ranking = rank_outages(case, plan, on_progress=reports.append)
    assert ranking.done and ranking.base_cost == 40 and not reports[0].done
    slow, short = "Delay: A cannot stay within 5 ms.", "Unmet demand: capacity is 6 units short for C."
    assert ranking.table()[1] == [
        ["A – X", "Link", 10, None, None, slow],
        ["C – Z", "Link", 10, None, None, short],
        ["X", "Edge node", 10, None, None, slow],
        ["Z", "Edge node", 10, None, None, short],
        ["B – Y", "Link", 10, 50, 10, ""],
        ["Y", "Edge node", 10, 50, 10, ""],
        ["W", "Edge node", 0, 40, 0, ""],
    ]
    assert [outage.affected for outage in ranking.outages[:2]] == [("A",), ("C",)]


def test_aps_that_compete_for_the_last_near_node_are_named_together():
    delays = {ap + en: delay for ap in "AB" for en, delay in {"X": 1, "Y": 2, "Z": 9}.items()}
    case = network({"A": 3, "B": 3}, {"X": 20, "Y": 12, "Z": 20}, delays)
    worst = rank_outages(case, solve(case).plan).outages[0]
    assert (worst.sites, worst.broken_limit) == (("X",), "Delay: A and B cannot all stay within their limits.")


def test_costs_equal_solving_the_damaged_case_with_the_levels_pinned():
    case = generate_case(5, 4).with_settings(uncertainty_budget=3, demand_scale=0.8)
    result = solve(case)
    levels = result.plan.to_arrays(case)[0].tolist()
    ranking = rank_outages(case, result.plan)
    assert ranking.total == 4 + sum(row.workload > 0 for row in result.plan.rows)
    assert result.lower_bound <= ranking.base_cost <= result.cost
    for outage in ranking.outages[::3]:
        links = (
            replace(
                link, existing_level=level, forbid_hardening=True, in_service=outage.sites not in (link.key, (link.en,))
            )
            for link, level in zip(case.links, levels, strict=True)
        )
        damaged = solve(replace(case, links=tuple(links)))
        assert (outage.cost is None) == (damaged.status == "infeasible")
        assert outage.cost == pytest.approx(damaged.cost and damaged.cost + result.payment, rel=0.002)
