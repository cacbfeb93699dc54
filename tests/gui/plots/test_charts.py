from xml.etree import ElementTree

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QWidget

from edgeplanner.analysis.sweep_definition import UNLIMITED, Axis, SweepDefinition
from edgeplanner.analysis.sweep_results import Sweep, SweepRow
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.project import Project
from edgeplanner.domain.units import Units
from edgeplanner.files.loading import load_case
from edgeplanner.gui.plots import DistributionPlot, Sample
from edgeplanner.gui.plots.bars import BarPlot, Bars
from edgeplanner.gui.plots.sweep import SweepPlot
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.theme import DARK, LIGHT, set_theme
from edgeplanner.maps.caveat import sample_caveat
from tests.gui.driving import shown

SIZE = (1050, 200)
MARKUP = "<b>=1+1</b> & Montréal"
COSTS = np.random.default_rng(0).normal(1_250_000, 5000, 1000)
SAMPLES = [Sample(MARKUP, COSTS), Sample("Dear", COSTS + 90_000, np.quantile(COSTS, 0.75) < COSTS)]


@pytest.fixture
def plot(qtbot):
    plot = shown(qtbot, DistributionPlot(boxes=True), *SIZE)
    plot.show_samples(SAMPLES)
    return plot


def lines(pane):
    return [item.getData() for item in pane.items if isinstance(item, pg.PlotCurveItem)]


def svg_texts(chart, folder):
    chart.export(folder / "chart.svg")
    root = ElementTree.parse(folder / "chart.svg").getroot()
    assert not list(root.iter("{http://www.w3.org/2000/svg}image"))
    return ["".join(text.itertext()).strip() for text in root.iter("{http://www.w3.org/2000/svg}text")]


def colours_in(image):
    pixels = np.frombuffer(image.convertToFormat(QImage.Format.Format_RGB32).constBits(), np.uint32).copy()
    return {QColor.fromRgb(int(pixel)).name() for pixel in np.unique(pixels)}


def click(qtbot, chart, position):
    qtbot.mouseClick(chart.viewport(), Qt.MouseButton.LeftButton, pos=position.toPoint())


def test_the_histogram_and_the_cdf_are_those_of_the_samples(plot):
    histogram, cumulative, _ = plot.panes
    assert [y.sum() / 2 for _, y in lines(histogram)] == pytest.approx([100, 100, 25])
    for sample, (x, y) in zip(SAMPLES, lines(cumulative), strict=True):
        assert np.interp([50, 95], y, x) == pytest.approx(np.quantile(sample.costs, [0.5, 0.95]), abs=100)
    assert plot.legend.entries[1].text == "Dear: 25% break a limit"
    between = cumulative.vb.mapViewToScene(QPointF(1_295_000, 50))
    assert plot.describe_at(between).splitlines()[1:] == [f"{MARKUP}: 100%", "Dear: 0%"]


@pytest.mark.parametrize("costs", [[0.0], [5.0] * 9, [1e-9, 2e-9], [1e15, 1e15 + 1]])
def test_degenerate_samples_are_drawn_whole(plot, costs):
    plot.show_samples([Sample("Only", np.array(costs)), Sample("Empty", np.zeros(0))])
    plot.grab()
    low, high = plot.panes[0].vb.viewRange()[0]
    assert low < min(costs) <= max(costs) < high
    assert [y.sum() / 2 for _, y in lines(plot.panes[0])] == [100]


def test_an_svg_has_titles_whole_numbers_and_names_as_plain_text(plot, tmp_path):
    plot.caption = "1,000 storm scenarios"
    texts = svg_texts(plot, tmp_path)
    assert {MARKUP, "1,000 storm scenarios", "Actual cost in 1,000 scenarios", "1,300,000", "0%", "100%"} <= set(texts)


def test_the_screen_and_a_png_follow_the_theme(plot, tmp_path):
    for theme in (LIGHT, DARK):
        set_theme(theme.name)
        plot.export(tmp_path / "chart.PNG")
        image = QImage(tmp_path / "chart.PNG")
        assert (image.width(), image.height()) == (2200, 800)
        for picture in (image, plot.grab().toImage()):
            assert {theme.surface, *theme.series[:2]} <= colours_in(picture)


def test_a_refused_export_says_why(plot, tmp_path, answers):
    answers.paths += [tmp_path / "missing" / "chart.png", tmp_path / "chart.gif"]
    for action in plot.actions():
        action.trigger()
    assert "Make its folder" in answers.errors[0]
    assert ".png or .svg" in answers.errors[1]


def test_a_click_in_the_legend_hides_a_series_but_never_the_last(plot, qtbot, tmp_path):
    click(qtbot, plot, plot.legend.pos() + QPointF(20, 8))
    assert plot.panes[0].vb.viewRange()[0][0] > COSTS.max()
    assert MARKUP not in svg_texts(plot, tmp_path)
    plot.show_samples(SAMPLES[:1])
    assert len(lines(plot.panes[1])) == 1


def test_a_sweep_shows_points_with_no_plan_and_the_saturation(qtbot, small_case, tmp_path):
    def solved(budget, cost, payment):
        return SweepRow((budget,), "fast", "optimal", Plan(), cost, payment, 0.001, 0)

    rows = [SweepRow((0,), "fast", "infeasible", reasons=("Too little.",)), solved(5, 90, 5), solved(20, 80, 12)]
    rows += [SweepRow((10,), "fast", "invalid"), solved(UNLIMITED, 80, 12)]
    plot, clicked = shown(qtbot, SweepPlot(), *SIZE), []
    plot.show_sweep(Sweep(small_case, SweepDefinition((Axis("budget", (0, 5, 10, 20)),))).with_rows(rows))
    plot.row_clicked.connect(clicked.append)

    curve, saturation = lines(plot.panes[0])
    assert np.array_equal(curve[1], [np.nan, 90, np.nan, 80], equal_nan=True)
    assert list(saturation[0]) == [12, 12]
    assert plot.marks[0].y > plot.panes[0].y_axis.ceiling > 90
    assert "Too little." in plot.describe_at(plot.marks[0].position)
    assert {"Infeasible", "Invalid", "More money saves less than the gap", "Budget B", "Spent"} <= set(
        svg_texts(plot, tmp_path)
    )
    for position in (plot.marks[1].position, plot.marks[-1].position, plot.marks[1].position + QPointF(40, 40)):
        click(qtbot, plot, position)
    assert clicked == [rows[1], rows[2], None]


def test_bars_name_themselves_and_answer_clicks(qtbot, tmp_path):
    plot = shown(qtbot, BarPlot(), *SIZE)
    plot.show_bars(Bars([MARKUP, "B"], "Sites", "Delay (ms)", ("Worst", [4, None]), alarm="Breaks a limit"))
    first, second = (plot.panes[0].vb.mapViewToScene(QPointF(1, y)) for y in (0, 1))
    assert (plot.describe_at(first), plot.describe_at(second)) == (f"{MARKUP}\nWorst: 4", "B\nBreaks a limit")
    assert {MARKUP, "Delay (ms)", "Breaks a limit"} <= set(svg_texts(plot, tmp_path))
    with qtbot.waitSignal(plot.bar_clicked) as heard:
        click(qtbot, plot, second)
    assert heard.args == [1]


def test_an_export_of_too_many_bars_names_the_foremost_and_says_so(qtbot, tmp_path):
    plot, values = shown(qtbot, BarPlot(), *SIZE), list(range(300))
    names, rank = [f"Site {value}" for value in values], [-value for value in values]
    plot.show_bars(Bars(names, "Sites", "Load", ("Load", values), rank=rank, foremost="fullest"))
    texts = svg_texts(plot, tmp_path)
    assert [text for text in texts if text in names] == names[:199:-1]
    assert "Of 300, these are the 100 fullest." in texts


def test_an_svg_asks_for_a_font_that_browsers_know(plot, tmp_path):
    plot.caption = 'font-family="Mine"'
    assert plot.caption in svg_texts(plot, tmp_path)
    families = {node.get("font-family") for node in ElementTree.parse(tmp_path / "chart.svg").iter()}
    assert families == {None, f"'{plot.fontInfo().family()}', sans-serif"}


def test_of_many_bars_the_worst_come_first_and_each_that_is_drawn_is_named(qtbot):
    plot, values = shown(qtbot, BarPlot(), 500, 220), list(range(200))
    names = [f"Site {value}" for value in values]
    bars = Bars(names, "Sites", "Delay", ("Delay", values), rank=[-value for value in values])
    plot.show_bars(bars)
    drawn = [name for _, name in plot.panes[0].y_axis._tickLevels[0]]
    assert len(drawn) >= 8 and drawn == names[::-1][: len(drawn)]
    assert plot.panes[0].vb.height() / len(drawn) >= plot.text_font.pixelSize()
    assert plot.legend.entries[-1].text == f"Worst {len(drawn)} of 200"
    with qtbot.waitSignal(plot.bar_clicked) as heard:
        click(qtbot, plot, plot.panes[0].vb.mapViewToScene(QPointF(50, 1)))
    assert heard.args == [198]
    plot.show_bars(bars, [3])
    plot.resize(500, 500)
    qtbot.waitUntil(lambda: len(plot.drawn) > 2 * len(drawn))
    assert plot.drawn[-1] == 3


def test_any_plot_in_a_window_on_a_sample_is_exported_with_the_caveat_and_the_units(qtbot, plot, tmp_path):
    page = QWidget()
    page.workspace = Workspace(Project.of(load_case("paper")))
    plot.setParent(page)
    plot.set_units(Units("€", period="year"))
    texts = svg_texts(plot, tmp_path)
    plot.setParent(None)
    assert sample_caveat(page.workspace.case) in texts and "Actual cost (€/year)" in texts


def test_a_hidden_chart_takes_the_new_theme_when_it_is_shown(plot):
    plot.hide()
    set_theme("dark")
    plot.show()
    assert plot.grab().toImage().pixelColor(3, 3).name() == DARK.surface


def test_a_cost_that_never_varies_is_not_called_a_mean(qtbot):
    plot = shown(qtbot, DistributionPlot())
    plot.resize(*SIZE)
    plot.show_samples([Sample("Varied", np.array([1.0, 3.0])), Sample("Same", np.array([5.0, 5.0]))])
    assert [entry.text for entry in plot.legend.entries] == ["Varied: mean 2", "Same: always 5"]
