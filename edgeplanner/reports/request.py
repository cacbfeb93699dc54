"""What a report is about, and the command that asks for the same one again."""

from __future__ import annotations

import shlex
from dataclasses import dataclass, field

from edgeplanner.analysis.comparison_results import Comparison
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.methods import DEFAULT_METHOD
from edgeplanner.domain.project import Project, Scenario
from edgeplanner.reports.studies import DEFAULT_SECONDS, Studies

DEFAULT_METHODS = (DEFAULT_METHOD, "nh", "rand")


@dataclass(frozen=True, eq=False)
class ReportRequest:
    """The report is about the project's current scenario."""

    project: Project
    source: tuple[str, ...]  # the words that name this case on the command line
    stress: StressOptions | None  # None leaves the stress tests out
    methods: tuple[str, ...] = DEFAULT_METHODS
    comparison: Comparison | None = None  # of those methods under that stress, if it has been run already
    unsaved: bool = False  # `source` is a project file that does not hold this case yet
    known: Studies = field(default_factory=Studies)  # what the window has worked out for this plan
    study_seconds: float = DEFAULT_SECONDS
    appendix: bool = False  # in print. A page on screen always has it

    @property
    def scenario(self) -> Scenario:
        return self.project.scenarios[self.project.current]

    @property
    def scenario_name(self) -> str:
        """Empty when there is only the base."""
        return self.scenario.name if len(self.project.scenarios) > 1 else ""

    @property
    def title(self) -> str:
        return self.scenario.case.name or "Untitled network"

    @property
    def command(self) -> str:
        options, stress = self.scenario.options, self.stress
        flags: dict[str, object] = {"method": options.method, "gap": options.gap}
        if stress is None or stress.seed == options.seed:  # otherwise the project holds both
            flags["seed"] = options.seed
        if self.study_seconds != DEFAULT_SECONDS:
            flags["study-time"] = self.study_seconds
        if options.time_limit is not None:
            flags["time-limit"] = options.time_limit
        if "sddu" in (options.method, *self.methods):
            flags |= {"sddu-scenarios": options.scenarios, "distribution": options.distribution}
        flags["scenarios"] = stress.scenarios if stress else 0
        if stress:
            flags |= {"stress": stress.stress, "methods": ",".join(self.methods)}
        words = [word for name, value in flags.items() for word in (f"--{name}", str(value))]
        if stress and not stress.reroute:
            words.append("--fixed-routing")
        return shlex.join(["edgeplanner", "report", *self.source, *words, "--out", "report.html"])
