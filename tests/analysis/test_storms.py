from dataclasses import replace

import pytest

from edgeplanner.analysis.storms import base_plan, storm_aim, storm_options, with_storm_options
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.domain.project import Answer, Project, SolveOptions
from edgeplanner.domain.result import Result
from edgeplanner.files.project_file import read_project, write_project

CASE = generate_case(2, 2)
FIRST, SECOND, THIRD, _ = (link.key for link in CASE.links)


def test_the_chosen_options_are_saved_with_the_project(tmp_path):
    options = StressOptions("burst", 200, 3, reroute=False)
    write_project(with_storm_options(Project.of(CASE), options), tmp_path / "a.edgeplan")
    assert storm_options(read_project(tmp_path / "a.edgeplan")) == options


@pytest.mark.parametrize("record", [None, [], "storm", {"stress": "hail"}, {"stress": []}, {"wind": 1}])
def test_without_a_usable_record_they_are_the_usual_ones_with_the_seed_of_the_base(record):
    project = Project.of(CASE).with_scenario(0, options=SolveOptions(seed=4)).with_analysis("storms", record)
    assert storm_options(project) == StressOptions(seed=4)


def test_storms_fall_where_the_base_is_busy_and_follow_traffic_that_has_to_move():
    base = Plan((PlanRow(*FIRST, 2, 9), PlanRow(*SECOND, 0, 1)))
    moved = Plan((PlanRow(*SECOND, 1, 4), PlanRow(*THIRD, 0, 6)))
    project = Project.of(CASE).with_scenario(0, answer=Answer(Result(CASE, "fast", "optimal", base), SolveOptions()))
    project = project.with_duplicate(0, "Other")
    assert base_plan(project, project.scenarios[0]) is None

    def aim(case):
        return {row.key: row.workload for row in storm_aim(case, base_plan(project, project.scenarios[1]), moved).rows}

    assert aim(CASE.with_settings(budget=1, cost_2=7, uncertainty_budget=1, max_delay_ms=50)) == {FIRST: 9, SECOND: 1}
    assert aim(CASE.with_settings(demand_scale=2)) == {FIRST: 9, SECOND: 4, THIRD: 6}
    assert aim(replace(CASE, links=CASE.links[1:])) == {SECOND: 4, THIRD: 6}
