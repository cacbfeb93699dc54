"""The formats that need no Qt, each as the bytes of its file. PDF and PNG are in gui/exports."""

from __future__ import annotations

from edgeplanner.reports.contents import Report, Tell, complete_report
from edgeplanner.reports.geojson import plan_geojson
from edgeplanner.reports.page import report_page


def as_html(report: Report, tell: Tell) -> bytes:
    return report_page(complete_report(report, tell)).encode()


def as_xlsx(report: Report, tell: Tell) -> bytes:
    from edgeplanner.reports.workbook import report_workbook  # openpyxl is slow to load

    return report_workbook(complete_report(report, tell))


def as_geojson(report: Report, tell: Tell) -> bytes:
    return plan_geojson(report.case, report.result.plan)


WRITERS = {".html": as_html, ".htm": as_html, ".xlsx": as_xlsx, ".geojson": as_geojson}
