import pytest
from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit, QSlider

from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.project import Project, SolveOptions
from edgeplanner.gui.form.parameters import ParameterForm
from edgeplanner.gui.form.section import Section
from edgeplanner.gui.form.solver import SolverSection
from edgeplanner.optimize import solve
from tests.gui.driving import catch_up, enter, pick, press, shown


@pytest.fixture
def form(qtbot, workspace):
    form = shown(qtbot, ParameterForm(workspace), 290, 1000)
    for section in form.findChildren(Section):
        section.heading.setChecked(True)
    return form


def problems(form):
    return [
        label.text() for label in form.findChildren(QLabel) if label.property("role") == "bad" and label.isVisible()
    ]


def test_every_parameter_edits_the_case_and_undoes(qtbot, form, workspace, small_case):
    values = {
        "budget": 12.5, "uncertainty_budget": 2.5, "delay_penalty": 0.3, "cost_scale": 2, "max_delay_ms": 40,
        "max_unmet_share": 0.1, "unmet_penalty": 9, "load_impact": 0, "cost_2": 4, "impact_3": 1,
    }  # fmt: skip
    for name, value in values.items():
        enter(qtbot, form.fields[name], str(value))
    assert workspace.case == small_case.with_settings(**values)
    workspace.undo_stack.setIndex(0)
    assert (form.fields["budget"].text(), form.fields["impact_3"].text()) == ("100", "0.9")


def test_first_level_plus_step_sets_every_level(qtbot, form):
    enter(qtbot, form.fields["impact_step"], "0,2")
    enter(qtbot, form.fields["first_impact"], "30%")
    assert [form.fields[f"impact_{level}"].text() for level in (1, 2, 3)] == ["0.3", "0.5", "0.7"]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [("budget", "-1", "cannot be -1"), ("budget", "nan", "not a number"), ("impact_step", "0.6", "impact_3")],
)
def test_a_bad_value_is_explained_and_changes_nothing(qtbot, form, workspace, name, text, words):
    before = form.fields[name].text()
    enter(qtbot, form.fields[name], text)
    catch_up()
    (label,) = (label for label in form.findChildren(QLabel) if label.isVisible() and words in label.text())
    below = label.mapTo(form, QPoint()).y() - form.fields[name].mapTo(form, QPoint()).y()
    assert 0 <= below - form.fields[name].height() < 8
    qtbot.keyClick(form.fields[name], Qt.Key.Key_Escape)
    assert not label.isVisible() and not form.fields[name].property("role")
    assert (form.fields[name].text(), workspace.modified) == (before, False)
    enter(qtbot, form.fields["budget"], "5")
    assert not problems(form)


def test_values_that_differ_show_their_mean_and_are_not_flattened_by_passing_through(qtbot, form, workspace):
    field = form.fields["cost_1"]
    assert field.text().startswith("≈") and "varies" in field.toolTip()
    field.setFocus()
    qtbot.keyClick(field, Qt.Key.Key_Return)
    qtbot.keyClick(field, Qt.Key.Key_Tab)
    assert not workspace.modified


def test_the_keyboard_steps_sliders_and_boxes(qtbot, form, workspace):
    for _ in range(3):
        qtbot.keyClick(form.sliders["budget"], Qt.Key.Key_Left)
    assert (form.fields["budget"].text(), workspace.undo_stack.count()) == ("94", 1)
    qtbot.keyClick(form.fields["delay_penalty"], Qt.Key.Key_Up)
    assert workspace.case.parameters.delay_penalty == 0.11
    enter(qtbot, form.fields["budget"], "1e6")
    assert 0 < form.sliders["budget"].value() < form.sliders["budget"].maximum()


def test_levels_are_named_added_and_removed(qtbot, form, workspace):
    enter(qtbot, form.levels.names[1], "<b>Fibre</b>")
    form.levels.add_action.trigger()
    enter(qtbot, form.fields["impact_4"], "0.99")
    assert (workspace.case.level_name(2), workspace.case.links[0].impacts[3]) == ("<b>Fibre</b>", 0.99)
    form.levels.remove_action.trigger()
    assert not form.fields["impact_4"].isVisible()


def test_the_solver_section_offers_every_method_with_its_own_options(qtbot, workspace):
    section = shown(qtbot, SolverSection(workspace))
    assert not section.method.isVisible() and not section.fields["gap"].isVisible()
    press(qtbot, section.heading)
    assert (section.method.count(), section.method.currentText()) == (len(METHODS), METHODS["fast"].label)
    assert not section.fields["scenarios"].isVisible()
    pick(section.method, METHODS["sddu"].label)
    for name, text in {"gap": "1", "time_limit": "30", "scenarios": "5"}.items():
        enter(qtbot, section.fields[name], text)
    assert workspace.scenario.options == SolveOptions("sddu", 0.01, 30, scenarios=5)
    enter(qtbot, section.fields["time_limit"], "")
    assert workspace.scenario.options.time_limit is None


def test_every_control_has_a_tooltip_and_a_name(form, workspace):
    parts = form, SolverSection(workspace)
    controls = [each for part in parts for kind in (QLineEdit, QSlider, QComboBox) for each in part.findChildren(kind)]
    assert len(controls) > 20
    assert all(len(control.toolTip()) > 50 and control.accessibleName() for control in controls)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (250_000, "250,000"),
        (2_500_000, "2.5M"),
        (1e9, "1bn"),
        (123_456_789, "123,456,789"),
        (2.5e-7, "2.5e-7"),
        (0, "0"),
    ],
)
def test_a_box_shows_every_digit_of_its_number(qtbot, form, workspace, value, text):
    workspace.change_settings({"budget": value})
    field = form.fields["budget"]
    assert field.text() == text and field.width() > field.fontMetrics().horizontalAdvance(text) + 12
    enter(qtbot, field, text)
    assert workspace.case.parameters.budget == value


def test_the_levels_of_a_large_case_are_blank_until_they_have_been_averaged(qtbot, form, workspace):
    workspace.open(Project.of(generate_case(110, 50).with_settings(impact_2=0.6, budget=7)))
    assert (form.fields["budget"].text(), form.fields["impact_2"].text()) == ("7", "")
    qtbot.waitUntil(lambda: form.fields["impact_2"].text() == "0.6")


@pytest.mark.parametrize("name", ["budget", "uncertainty_budget", "max_delay_ms"])
@pytest.mark.parametrize("mistake", ["1000", "1M", "0.001"])
def test_a_slider_is_as_it_was_once_a_mistyped_value_is_undone(qtbot, form, workspace, name, mistake):
    slider, place = form.sliders[name], form.sliders[name].value()
    enter(qtbot, form.fields[name], mistake)
    assert 0 < slider.value() < slider.maximum()
    workspace.undo_stack.undo()
    assert slider.value() == place


@pytest.mark.parametrize(
    ("locale", "text", "value"),
    [("en_US", "250k", 250e3), ("en_US", "1,250", 1250), ("de_DE", "1.250", 1250), ("de_DE", "1,2M", 1.2e6),
     ("fr_FR", "12 500,125", 12500.125), ("de_DE", "1,125", 1.125)],
)  # fmt: skip
def test_amounts_are_read_and_shown_as_the_locale_writes_them(qtbot, form, workspace, request, locale, text, value):
    request.addfinalizer(lambda before=QLocale(): QLocale.setDefault(before))  # noqa: B008
    QLocale.setDefault(QLocale(locale))
    field = form.fields["budget"]
    for typed in (lambda: text, field.text):
        enter(qtbot, field, typed())
        assert workspace.case.parameters.budget == value
    qtbot.keyClick(field, Qt.Key.Key_Up)
    assert value < workspace.case.parameters.budget <= 1.1 * value


def test_units_label_the_form_and_the_most_links_may_be_empty(qtbot, form, solved_workspace):
    workspace = solved_workspace
    workspace.edit_project("Duplicate", workspace.project.with_duplicate(0, "Copy"))
    for name, text in {"currency": "kr", "workload_unit": "Gb/s", "period": "year"}.items():
        enter(qtbot, form.units.fields[name], text)
    assert {"kr", "kr per Gb/s", "years", "Price (kr)"} <= {label.text() for label in form.findChildren(QLabel)}
    assert not workspace.stale and workspace.project.base.units == workspace.case.units
    for text, limit in (("2", 2), ("", None)):
        enter(qtbot, form.fields["max_links"], text)
        assert {ap.max_links for ap in workspace.case.aps} == {limit}


def test_the_form_says_when_more_spikes_would_change_nothing(form, workspace, small_case):
    most = solve(small_case.with_settings(uncertainty_budget=99), gap=0).cost
    said = []
    for spikes in (1, 3, 6, 12):
        workspace.change_settings({"uncertainty_budget": spikes})
        workspace.set_result(result := solve(workspace.case, gap=0))
        said.append("more changes nothing" in form.spike_note.text())
        assert not said[-1] or result.cost == pytest.approx(most)
    assert not said[0] and said[-1]
