from collections import Counter
from types import SimpleNamespace

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QLabel, QMenu, QSplitter

from edgeplanner.domain.project import Project
from edgeplanner.gui.form.section import Section
from edgeplanner.gui.launch import open_window
from edgeplanner.gui.shell.window import MainWindow
from edgeplanner.gui.state.preferences import preferences
from edgeplanner.gui.widgets.theme import DARK, current_theme, set_theme
from tests.gui.driving import catch_up, choose, enter, press
from tests.gui.map.driving import TIMEOUT_MS, describe, point_of, sites_of

CONTROL = Qt.KeyboardModifier.ControlModifier


def test_the_layout_the_theme_and_the_seen_tips_are_remembered(qtbot, make_window, small_case):
    first = make_window(small_case, auto_solve=False)
    press(qtbot, first.tips.dismiss)
    first.centralWidget().findChild(QSplitter).setSizes([400, 940])
    width = first.sidebar.width()
    choose(first, "View", "Theme", "Dark")
    qtbot.waitUntil(first.updatesEnabled)
    choose(first, "View", "Go to", "Links")
    assert first.close()
    set_theme("light")

    second = make_window(small_case, auto_solve=False)
    assert (second.tips.isVisible(), second.tabs.current_title, current_theme().name) == (False, "Links", "dark")
    assert abs(second.sidebar.width() - width) < 10
    choose(second, "Help", "Three Things")
    assert second.tips.isVisible()


def test_quick_changes_of_theme_end_in_the_last_one_and_move_nothing(qtbot, make_window, small_case):
    window = make_window(small_case, auto_solve=False)
    parts = (window.sidebar, window.headline, window.map, window.tabs)
    places = [part.geometry() for part in parts]
    for name in ("Dark", "Light", "Dark"):
        choose(window, "View", "Theme", name)
    qtbot.waitUntil(lambda: window.updatesEnabled() and current_theme().dark)
    qtbot.wait(50)
    assert window.grab().toImage().pixelColor(2, 300).name() == DARK.window
    assert [part.geometry() for part in parts] == places
    window.guesses.show_notes(["Layouts still follow changes."])
    qtbot.waitUntil(lambda: window.map.height() < places[2].height())


def test_every_tab_fits_a_small_screen_and_the_keyboard_reaches_everything(qtbot, make_window, small_case):
    window = make_window(small_case, auto_solve=False)
    for number, tab in enumerate(window.tabs.tab_titles, 1):
        qtbot.keyClick(window, str(number), Qt.KeyboardModifier.AltModifier)
        bar = window.tabs.page_bars[tab]
        for index, title in enumerate(window.tabs.titles_in(tab)):
            catch_up()
            qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(index).center())
            catch_up()
            assert window.tabs.current_title == title and window.tabs.current_panel.isVisible()
            assert bar.isVisible() and bar.width() >= bar.sizeHint().width()
            assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 700
    for pane in (window.sidebar, window.map, window.tabs):
        qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_F6)
        assert pane.isAncestorOf(QApplication.focusWidget())

    enter(qtbot, field := window.sidebar.form.fields["budget"], "5")
    qtbot.keyClick(field, Qt.Key.Key_Z, CONTROL)
    assert window.workspace.case == small_case

    menus = window.findChildren(QMenu)
    actions = {action for menu in menus for action in menu.actions()}
    keys = Counter(key.toString() for action in actions for key in action.shortcuts())
    assert {"Ctrl+S", "Ctrl+O", "F5", "F11"} <= keys.keys() and max(keys.values()) == 1
    for menu in menus:
        letters = [text.split("&")[1][0].lower() for action in menu.actions() if "&" in (text := action.text())]
        assert len(letters) == len(set(letters)), menu.title()

    qtbot.keyClick(window, Qt.Key.Key_F11)
    assert window.presentation.isFullScreen()


def test_the_first_window_leaves_room_for_its_frame_on_a_small_screen(small_case, monkeypatch):
    room = QSize(1366, 768 - 40)  # with a task bar
    monkeypatch.setattr(MainWindow, "screen", lambda _: SimpleNamespace(availableSize=lambda: room))
    preferences().setValue("auto_solve", False)
    window = open_window(Project.of(small_case))
    catch_up()
    spare = room - window.size()
    window.close()
    window.deleteLater()
    assert 2 <= spare.width() < 40 and 40 <= spare.height() < 80


def test_nothing_is_clipped_in_the_smallest_window(qtbot, make_window):
    window = make_window("americas", auto_solve=False)
    window.workspace.change_settings({"delay_penalty": 0.123456789})
    status = window.tabs.show_panel("Actual cost").status
    for section in window.findChildren(Section):
        section.heading.setChecked(True)
    window.resize(1, 700)
    catch_up()
    status.say("Hardening pays. " * 6)
    catch_up()
    sidebar = window.sidebar
    assert sidebar.form.width() <= sidebar.form.parentWidget().width()
    assert not sidebar.options.method.visibleRegion().isEmpty()
    for name in sidebar.form.levels.names:
        assert name.fontMetrics().horizontalAdvance(name.text()) + 12 < name.width()
    for label in (status.label, *window.tips.findChildren(QLabel)):
        assert label.heightForWidth(label.width()) <= label.height(), label.text()


def test_a_right_click_on_the_map_offers_the_commands_for_what_is_under_it(qtbot, make_window, small_case):
    window = make_window(small_case, auto_solve=False)
    view, site = window.map.view, small_case.ens[0].id
    place = point_of(view, sites_of(describe(qtbot, view))[site])
    qtbot.mouseClick(view.browser.focusProxy(), Qt.MouseButton.RightButton, pos=place)
    qtbot.waitUntil(window.map.menu.isVisible, timeout=TIMEOUT_MS)
    window.map.menu.close()
    choose(window.map.menu, "Retire")
    assert [each.id for each in window.workspace.case.sites if not each.in_service] == [site]


def test_a_solver_that_is_slow_to_start_says_why(make_window, small_case):
    window = make_window(small_case, auto_solve=False)
    window.solver.solve()
    assert window.status.state.text() == "Starting the solver…"
    window.solver.began -= 10
    window.solver.state_changed.emit()
    assert "first launch also compiles it" in window.status.state.text()
