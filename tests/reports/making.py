"""Small real reports for tests."""

from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.project import Project, SolveOptions
from edgeplanner.reports.contents import add_stress_tests, solve_report
from edgeplanner.reports.request import ReportRequest


def make_report(case, *, scenarios=20, **options):
    project = Project.of(case).with_scenario(0, options=SolveOptions(**options))
    request = ReportRequest(project, ("case",), StressOptions(scenarios=scenarios) if scenarios else None)
    told = []
    return add_stress_tests(solve_report(request, told.append), told.append)
