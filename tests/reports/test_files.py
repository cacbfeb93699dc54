import io
import json
import zipfile
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from edgeplanner.domain.case import Case, Link, Site
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.domain.provenance import with_origins
from edgeplanner.reports import page, wording
from edgeplanner.reports.geojson import plan_geojson
from edgeplanner.reports.workbook import report_workbook
from tests.domain.ring import PLAN, RING
from tests.maps.hostile import HOSTILE_NAMES, hostile_case, hostile_plan
from tests.reports.making import make_report


@pytest.fixture(scope="module")
def report():
    return make_report(replace(hostile_case(), notes="a bell \a rings"))


def test_the_workbook_has_the_plan_as_numbers_and_names_as_text(report):
    content = report_workbook(report)
    book = load_workbook(io.BytesIO(content))
    header, *rows = book["Plan"].values
    assert header[:4] == ("ap", "en", "level", "workload")
    assert [row[:4] for row in rows] == list(report.result.plan.rows)
    assert {row[0] for row in rows} == set(HOSTILE_NAMES)
    summary = {row[0]: row[1] for row in book["Summary"].values if len(row) > 1}
    assert summary["Worst-case cost"] == pytest.approx(report.result.cost)
    assert sum(row[2] for row in list(book["Cost parts"].values)[1:]) == pytest.approx(report.result.cost)
    assert book["Simulated costs"].max_row == 21
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_geojson_has_every_site_and_planned_link_with_longitude_first():
    case = hostile_case()
    plan = hostile_plan(case)
    features = json.loads(plan_geojson(case, plan))["features"]
    points, lines = features[: len(case.sites)], features[len(case.sites) :]
    assert [point["properties"]["name"] for point in points] == [site.name for site in case.sites]
    assert points[-1]["properties"]["load"] == 90
    assert [tuple(line["properties"][name] for name in PlanRow._fields) for line in lines] == list(plan.rows)
    assert lines[0]["geometry"] == {"type": "LineString", "coordinates": [[-100, 30], [-70, 38]]}


@pytest.mark.parametrize("side", [1, -1])
def test_geojson_cuts_a_link_at_the_date_line(side):
    sites = (Site("a", "", "ap", 0, 170 * side, demand=1), Site("e", "", "en", 30, -160 * side, capacity=1))
    case = Case(sites, (Link("a", "e", 1, 1, 0, (), ()),))
    line = json.loads(plan_geojson(case, Plan((PlanRow("a", "e", 0, 1),))))["features"][-1]["geometry"]
    assert line["coordinates"] == [[[170 * side, 0], [180 * side, 10]], [[-180 * side, 10], [-160 * side, 30]]]


def test_geojson_draws_each_segment_along_its_route():
    first, *_ = (f for f in json.loads(plan_geojson(RING, PLAN))["features"] if f["properties"].get("segment"))
    assert first["geometry"]["coordinates"] == [[0, 0], [0.5, 0.25], [1, 0]]
    assert [first["properties"][name] for name in ("segment", "level", "segment_load")] == ["S1", 1, 6]


def test_a_report_holds_purchases_outages_and_the_assumptions_that_matter():
    case = replace(RING, segments=[with_origins(each, costs="default") for each in RING.segments])
    report = make_report(case, scenarios=0, seconds=60)
    whole, printed = (page.report_page(report, for_print=each) for each in (False, True))
    first_page = printed.split("<figure")[0]
    assert "segment" in wording.recommendation(report) and "rests on assumed hardening prices" in first_page
    assert report.studies.assumptions.summary in first_page and report.purchases.done
    assert all(words in printed for words in (report.studies.outages.summary, "Lost without it", "No replay"))
    assert "Every purchase" in whole and "Every purchase" not in printed
    assert {"Purchases", "Outages", "Assumptions"} <= set(load_workbook(io.BytesIO(report_workbook(report))).sheetnames)


def test_a_table_that_is_cut_short_says_so(report, monkeypatch):
    assert "rows." not in page.report_page(report).split("</iframe>")[1]
    monkeypatch.setattr(page, "MAX_TABLE_ROWS", 8)
    assert "the first 8 of 9 rows" in page.report_page(report)


@pytest.mark.parametrize(
    "case",
    [
        Case((), ()),
        Case((Site("a", "", "ap", 0, 0),), ()),
        Case((Site("a", "", "ap", 0, 0), Site("e", "", "en", 0, 0)), (Link("a", "e", 0, 0, 0, (), ()),)),
    ],
    ids=["empty", "no links", "all zero"],
)
def test_a_case_with_nothing_in_it_still_makes_a_report(case):
    report = make_report(case)
    assert "The plan buys no hardening." in page.report_page(report)
    assert "Summary" in load_workbook(io.BytesIO(report_workbook(report)))
