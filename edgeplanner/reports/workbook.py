"""The report as an XLSX workbook: numbers as numbers, and text as text even when it looks like a formula."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from edgeplanner.files.plan_csv import plan_table
from edgeplanner.reports import report_tables, wording
from edgeplanner.reports.contents import Report
from edgeplanner.reports.headline import plan_numbers
from edgeplanner.reports.report_tables import Column, Table

_HEADER_FONT, _HEADER_FILL = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1C2733")
_BOLD, _TITLE = Font(bold=True), Font(bold=True, size=15)
_WRAPPED = Alignment(wrap_text=True, vertical="top", horizontal="left")
_MAX_COLUMN_WIDTH = 70
_ROWS_MEASURED = 500


def report_workbook(report: Report) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "edgeplanner"
    _add_summary(book.create_sheet("Summary"), report)
    for title, table in _tables(report).items():
        if table.rows:
            _add_table(book.create_sheet(title), table)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _tables(report: Report) -> dict[str, Table]:
    case, result, explanation = report.case, report.result, report.explanation
    found = {}
    if result.plan is not None and explanation is not None:
        found = {
            "Plan": _plain_table(*plan_table(case, result.plan)),
            "Purchases": _plain_table(*report.purchases.table()),
            "Cost parts": report_tables.cost_parts(explanation),
            "Limits": report_tables.tightest_limits(result, explanation),
            "Access points": report_tables.access_points(explanation),
            "Edge nodes": report_tables.edge_nodes(explanation),
        }
    studies = report.studies
    for title, source in (("Changes", report.purchases.spending), ("Outages", studies.outages)):
        if source:
            found[title] = _plain_table(*source.table())
    if studies.replay:
        found["Replay"] = report_tables.replayed_aps(studies.replay)
    found["Assumptions"] = report_tables.assumptions(case, studies.assumptions)
    # For the comparison's own stress, its table takes the place of the shorter one.
    for test in (*report.stress_tests, *filter(None, [report.comparison])):
        found[f"Stress - {test.options.stress}"] = report_tables.schemes(test, result.method, case)
    if report.comparison:
        found["Simulated costs"] = _plain_table(*report.comparison.scenario_table())
    if report.request.scenario_name:
        found["Scenarios"] = report_tables.scenarios(report.request.project)
    return {**found, "Parameters": report_tables.parameters(case), "Levels": report_tables.levels(case)}


def _plain_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
    texts = (any(isinstance(row[at], str) for row in rows) for at in range(len(header)))
    columns = tuple(Column(name, "text" if is_text else "number") for name, is_text in zip(header, texts, strict=True))
    return Table(columns, [tuple(row) for row in rows])


def _add_summary(sheet: Any, report: Report) -> None:
    request, result = report.request, report.result
    numbers = plan_numbers(result, report.unhardened, report.case.units)
    blocks: list[Sequence[tuple[str, Any]]] = [
        [("Scenario", request.scenario_name), ("Recommendation", wording.recommendation(report))],
        [(number.label, number.value) for number in numbers.values()],
        _under("Findings", [*wording.findings(report), wording.insurance(report), wording.caution(report)]),
        _under("Broken limits", [breach.message for breach in result.evaluation.breaches] if result.evaluation else []),
        _under("Stress tests", [test.verdict for test in report.stress_tests]),
        _under("Assumptions", wording.assumptions(report)),
        _under("Notes", [report.case.notes, request.scenario.notes]),
        wording.provenance(report),
    ]
    sheet.sheet_view.showGridLines = False
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 36, 110
    sheet.append([_cell(sheet, request.title, font=_TITLE)])
    for block in blocks:
        if filled := [(name, value) for name, value in block if value not in (None, "")]:
            sheet.append([])
        for name, value in filled:
            sheet.append([_cell(sheet, name, font=_BOLD, alignment=_WRAPPED), _cell(sheet, value, alignment=_WRAPPED)])


def _under(heading: str, sentences: Sequence[str]) -> list[tuple[str, str]]:
    return [("" if index else heading, sentence) for index, sentence in enumerate(filter(None, sentences))]


def _add_table(sheet: Any, table: Table) -> None:
    formats = []
    for index, (column, decimals) in enumerate(zip(table.columns, table.decimals, strict=True)):
        texts = [row[index] for row in table.rows[:_ROWS_MEASURED]] if column.is_text else ["1,000,000.0"]
        width = max(len(column.heading) + 2, *(len(text or "") for text in texts)) + 2
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(width, _MAX_COLUMN_WIDTH)
        number = f"#,##0.{'0' * decimals}".rstrip(".")
        formats.append("General" if column.is_text else number if column.kind == "number" else "0.0%")
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns))}{len(table.rows) + 1}"
    sheet.append([_cell(sheet, column.heading, font=_HEADER_FONT, fill=_HEADER_FILL) for column in table.columns])
    for row in table.rows:
        sheet.append([_cell(sheet, value, number_format=code) for value, code in zip(row, formats, strict=True)])


def _cell(sheet: Any, value: Any, **style: Any) -> Any:
    is_text = isinstance(value, str)
    if isinstance(value, float):
        value = float(f"{value:.12g}")  # without the noise of its arithmetic
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\N{REPLACEMENT CHARACTER}", value) if is_text else value)
    for name, setting in style.items():
        setattr(cell, name, setting)
    if is_text:
        # openpyxl would store "=1+1" as a formula, and Excel would make it one when the cell is next edited.
        cell.data_type, cell.quotePrefix = "s", True
    return cell
