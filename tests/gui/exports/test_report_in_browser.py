import json

import pytest
import shiboken6
from PySide6.QtCore import QUrl
from PySide6.QtGui import QColor
from PySide6.QtPdf import QPdfDocument
from PySide6.QtWebEngineCore import QWebEnginePage, QWebEngineSettings, QWebEngineUrlRequestInterceptor

from edgeplanner.cli import main
from edgeplanner.files.case_folder import write_case_folder
from edgeplanner.maps.page import content_policy
from edgeplanner.maps.palette import level_colours
from edgeplanner.reports.page import report_page
from tests.gui.map.driving import TIMEOUT_MS, run_script
from tests.gui.map.loopback import picture_server
from tests.maps.hostile import HOSTILE_NAMES, hostile_case
from tests.reports.making import make_report


class RequestLog(QWebEngineUrlRequestInterceptor):
    """Notes every request that is not for the page itself, and lets none of them out."""

    def __init__(self):
        super().__init__()
        self.urls = []

    def interceptRequest(self, request):
        url = request.requestUrl()
        if url.scheme() != "data" and url.fileName() != "report.html":
            self.urls.append(url.toString())
            request.block(True)


class Browser(QWebEnginePage):
    def __init__(self):
        super().__init__()
        self.requests, self.complaints = RequestLog(), []
        self.setUrlRequestInterceptor(self.requests)
        # Without this the engine would refuse remote requests by itself, and the tests could not fail.
        self.settings().setAttribute(QWebEngineSettings.WebAttribute.LocalContentCanAccessRemoteUrls, True)

    def javaScriptConsoleMessage(self, level, message, line, source):
        self.complaints.append(message)


@pytest.fixture(scope="module")
def report():
    return make_report(hostile_case())


@pytest.fixture
def open_page(qtbot, tmp_path):
    browser = Browser()

    def load(html):
        (tmp_path / "report.html").write_text(html, encoding="utf-8")
        with qtbot.waitSignal(browser.loadFinished, timeout=TIMEOUT_MS):
            browser.load(QUrl.fromLocalFile(tmp_path / "report.html"))
        return browser

    yield load
    shiboken6.delete(browser)


def test_the_report_asks_the_network_for_nothing(open_page, report):
    html = report_page(report)
    with picture_server() as (address, _):
        tampered = html.replace("</main>", f'<img src="{address}/seen.png"></main>')
        browser = open_page(html)
        assert (browser.requests.urls, browser.complaints) == ([], [])
        # The controls: the page's policy stops a stray request, and without the policy this test would see it.
        open_page(tampered)
        assert browser.requests.urls == []
        assert any("Content Security Policy" in complaint for complaint in browser.complaints)
        open_page(tampered.replace(content_policy(), ""))
        assert browser.requests.urls == [f"{address}/seen.png"]


def test_the_report_draws_the_plan_and_keeps_hostile_names_as_text(qtbot, open_page, report):
    script = """JSON.stringify({
        title: document.title, text: document.body.innerText, map: frames[0].edgeMap.describe(),
        ran: typeof hit + typeof frames[0].hit, markup: document.querySelectorAll("script, i, u, img[onerror]").length,
        sections: [...document.querySelectorAll("section")].map((section) => section.id),
    })"""
    seen = json.loads(run_script(qtbot, open_page(report_page(report)), script))
    assert (seen["ran"], seen["markup"]) == ("undefinedundefined", 0)
    assert seen["title"].startswith(report.case.name)
    assert all(text in seen["text"] for text in (*HOSTILE_NAMES, report.case.notes, *report.case.level_names))
    assert seen["sections"] == ["summary", "worth", "risks", "assumptions", "appendix"]
    colours = {(link["ap"], link["en"]): link["colour"] for link in seen["map"]["links"]}
    assert colours == {row.key: level_colours(2)[row.level] for row in report.result.plan.rows}


def test_the_pdf_has_the_names_as_text_and_the_map_on_its_first_page(tmp_path):
    write_case_folder(hostile_case(), tmp_path / "case")
    assert main(["report", str(tmp_path / "case"), "--scenarios", "10", "--out", str(tmp_path / "r.pdf")]) == 0
    document = QPdfDocument()
    document.load(str(tmp_path / "r.pdf"))
    text = "".join(document.getAllText(page).text() for page in range(document.pageCount()))
    assert all(name in text for name in (*HOSTILE_NAMES[:6], "東京", "Ελλάδα"))
    assert document.pageCount() <= 3 and "Appendix" not in text
    picture = document.render(0, document.pagePointSize(0).toSize())
    pixels = [picture.pixelColor(x, y) for x in range(0, picture.width(), 5) for y in range(0, picture.height(), 5)]
    document.close()
    link = pytest.approx(QColor(level_colours(2)[1]).getRgb(), abs=8)
    assert sum(colour.getRgb() == link for colour in pixels) > 50
