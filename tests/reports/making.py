"""Small real reports for tests."""

from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.project import Project, SolveOptions
from edgeplanner.reports.contents import complete_report, solve_report
from edgeplanner.reports.request import ReportRequest


def make_report(case, *, scenarios=20, seconds=0, **options):
    project = Project.of(case).with_scenario(0, options=SolveOptions(**options))
    stress = StressOptions(scenarios=scenarios) if scenarios else None
    request = ReportRequest(project, ("case",), stress, study_seconds=seconds)
    told = []
    return complete_report(solve_report(request, told.append), told.append)
