"""The report as one HTML file that needs nothing else. The template escapes every value that it is given."""

from __future__ import annotations

import base64
from datetime import date
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from edgeplanner.analysis.stress import STRESSES
from edgeplanner.domain.numbers import NO_VALUE
from edgeplanner.domain.units import with_unit
from edgeplanner.maps.page import content_policy, map_page
from edgeplanner.maps.palette import level_colours
from edgeplanner.maps.scene import State, case_state
from edgeplanner.replay import wording as replay_wording
from edgeplanner.reports import charts, report_tables, wording
from edgeplanner.reports.contents import Report
from edgeplanner.reports.headline import headline_of, standing
from edgeplanner.reports.outlines import describe_size, summarise_changes
from edgeplanner.resource_paths import resource_path

MAX_TABLE_ROWS = 1000
_MOST_CHANGES = 6


def report_page(report: Report, *, for_print: bool = False) -> str:
    result, case, request = report.result, report.case, report.request
    display = {"embedded": True, "still": for_print, "pixelRatio": 3 if for_print else 2}
    return _render(
        "report.html",
        report=report,
        date=date.today(),
        size=describe_size(case),
        icon=base64.b64encode(resource_path("icons", "edgeplanner.svg").read_bytes()).decode(),
        headline=headline_of(result, report.unhardened),
        standing=standing(result),
        changes=summarise_changes(request.project.base, case, _MOST_CHANGES),
        map=map_page({**plan_state(report), **display}),
        level_colours=level_colours(case.level_count),
        scenarios=report_tables.scenarios(request.project) if request.scenario_name else None,
        stresses=STRESSES,
        tables=report_tables,
        wording=wording,
        for_print=for_print,
        replay_wording=replay_wording,
        distribution=_distribution(report),
        history=_history(report),
    )


def plan_state(report: Report) -> State:
    """The map of the plan, or of the sites to repair when there is none."""
    repair = report.result.repair
    return {**case_state(report.case, report.result.plan), "marked": repair.sites if repair else ()}


def picture_page(state: State, width: int, height: int, pixel_ratio: float) -> str:
    """A page that prints as the map alone, at exactly this size."""
    still = {"still": True, "editing": False, "areaTool": False, "tiles": None, "pixelRatio": pixel_ratio}
    return _render("picture.html", map=map_page({**state, **still}), width=width, height=height)


def _distribution(report: Report) -> tuple[charts.Chart, ...]:
    schemes = report.comparison.schemes.values() if report.comparison else ()
    own = report.result.method
    samples = {report_tables.scheme_label(s.name, s.label, own): s.costs for s in schemes if len(s.costs)}
    title = with_unit("Actual cost, hardening included", report.case.units.cost_label)
    return charts.distribution_charts(samples, title) if samples else ()


def _history(report: Report) -> charts.Chart | None:
    """Of the AP that was most often over its limit, or else over its promise."""
    replay = report.studies.replay
    scored = [ap for ap in replay.aps if len(ap.seconds)] if replay else []
    if not scored:
        return None
    worst = max(scored, key=lambda ap: (ap.score.breach_share, -(ap.score.covered_share or 0), ap.unhardened_ms.max()))
    site = report.case.site_by_id[worst.id]
    return charts.delay_chart(worst, f"{site.name or site.id}, the AP that fared worst")


def _cell_text(value: Any, column: report_tables.Column, decimals: int) -> str:
    if value is None:
        return NO_VALUE
    if column.kind == "number":
        return f"{round(value, decimals) + 0:,.{decimals}f}"
    if column.is_text:
        return str(value)
    return "<0.1%" if 0 < value < 0.001 else f"{value:.1%}"


def _render(template: str, **values: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(resource_path("report")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"cell_text": _cell_text, "max_rows": MAX_TABLE_ROWS, "policy": content_policy(), **values}
    return environment.get_template(template).render()
