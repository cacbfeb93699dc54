"""The menu bar. Every command of the window is in it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QUrl
from PySide6.QtGui import QAction, QActionGroup, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu

from edgeplanner import __version__
from edgeplanner.files.loading import sample_names
from edgeplanner.gui.map import TilesDialog
from edgeplanner.gui.shell.appearance import THEME_CHOICES, choose_theme, chosen_theme
from edgeplanner.gui.shell.window import MainWindow
from edgeplanner.gui.state.preferences import data_folder, recent_paths, set_recent_paths
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import command
from edgeplanner.gui.widgets.text import menu_text

Key = QKeySequence.StandardKey

_ABOUT = f"""edgeplanner {__version__}

Plans which links of an edge network to harden, and how to route the workload, with a proven gap.

The model is by Cheng, Nguyen, Trieu and Nguyen (arXiv 2407.06142). The map's outlines are from Natural Earth, and the \
samples' coordinates from GeoNames (CC BY 4.0). The samples' delays and demands are illustrative."""


def build_menus(window: MainWindow) -> None:
    for title, fill in (
        ("&File", _file), ("&Edit", _edit), ("&View", _view), ("&Network", _network),
        ("S&cenario", _scenario), ("&Solve", _solve), ("&Help", _help),
    ):  # fmt: skip
        menu = QMenu(title, window)
        window.menuBar().addMenu(menu)
        fill(window, menu)


def _fill(menu: QMenu, *items: QAction | QMenu | None) -> QMenu:
    """None is a separator."""
    for item in items:
        if item is None:
            menu.addSeparator()
        else:
            menu.addAction(item.menuAction() if isinstance(item, QMenu) else item)
    return menu


def _file(window: MainWindow, menu: QMenu) -> None:
    documents, add = window.documents, partial(command, window)
    samples, recent = QMenu("Open Sa&mple", menu), QMenu("Open &Recent", menu)
    samples.addActions([add(name.capitalize(), partial(documents.open, name)) for name in sample_names()])
    recent.aboutToShow.connect(partial(_list_recent, recent, documents.open))
    exports = _fill(
        QMenu("&Export", menu),
        window.plan_exports.plan, None, *window.report_exports.actions, None, *window.plan_exports.models,
    )  # fmt: skip
    quit_action = add("&Quit", window.close, "Ctrl+Q")
    quit_action.setMenuRole(QAction.MenuRole.QuitRole)
    _fill(
        menu,
        add("&New Network", documents.new, Key.New),
        add("&Open Project…", documents.ask_to_open_project, Key.Open),
        add("Open Case &Folder…", documents.ask_to_open_folder, "Ctrl+Shift+O"),
        samples,
        recent,
        add("&Import…", documents.import_files, "Ctrl+I", "Make a network from a site list, ping logs or a topology."),
        None,
        add("&Save", documents.save, Key.Save),
        add("Save &As…", documents.save_as, "Ctrl+Shift+S"),
        add("Save as &Case Folder…", documents.save_case_folder, tip="Write this scenario's inputs as CSV files."),
        exports,
        None,
        add("Chec&k a Plan…", window.check_plan, "Ctrl+L", "Price a plan from a CSV file, and list what it breaks."),
        None,
        quit_action,
    )


def _list_recent(menu: QMenu, open_path: Callable) -> None:
    menu.clear()
    paths = recent_paths()
    menu.addActions([command(menu, menu_text(str(path)), partial(open_path, path)) for path in paths])
    clear = command(menu, "&Clear the List", partial(set_recent_paths, []))
    clear.setEnabled(bool(paths))
    _fill(menu, None, clear)


def _edit(window: MainWindow, menu: QMenu) -> None:
    stack, add = window.workspace.undo_stack, partial(command, window)
    undo, redo = stack.createUndoAction(window, "&Undo"), stack.createRedoAction(window, "&Redo")
    undo.setShortcuts(Key.Undo)
    redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
    _fill(
        menu,
        undo,
        redo,
        None,
        add("&Copy", partial(_tell_focus, "copy"), Key.Copy),
        add("&Paste", partial(_tell_focus, "paste"), Key.Paste),
        add("Select &All", partial(_tell_focus, "selectAll"), Key.SelectAll),
        add("Select &None", window.workspace.select, "Ctrl+Shift+A"),
        None,
        add(
            "&Find…",
            window.find_or_filter,
            Key.Find,
            "Filter the table that you are in, or else find a site on the map.",
        ),
    )


def _tell_focus(method: str) -> None:
    if run := getattr(QApplication.focusWidget(), method, None):
        run()


def _view(window: MainWindow, menu: QMenu) -> None:
    add = partial(command, window)
    themes, group = QMenu("&Theme", menu), QActionGroup(menu)
    for name, title in THEME_CHOICES.items():
        action = group.addAction(add(title, partial(choose_theme, name)))
        action.setCheckable(True)
        action.setChecked(name == chosen_theme())
    _fill(
        menu,
        window.present,
        None,
        window.map.fit,
        window.map.find_site,
        window.map.unused_links,
        add("&Online Map Tiles…", lambda: TilesDialog(window).exec()),
        None,
        _pages_menu(window, menu),
        add("&Next Pane", window.focus_next_pane, "F6", "Move the keyboard between the form, the map and the tabs."),
        window.enlarge_tabs,
        add("&Reset the Layout", window.reset_layout),
        _fill(themes, *group.actions()),
    )


def _pages_menu(window: MainWindow, parent: QMenu) -> QMenu:
    menu = QMenu("&Go to", parent)
    for number, tab in enumerate(window.tabs.tab_titles, 1):
        pages = [
            command(window, f"    {title}", partial(window.focus_panel, title)) for title in window.tabs.titles_in(tab)
        ]
        _fill(menu, None, command(window, tab, partial(window.focus_panel, tab), f"Alt+{number}"), *pages)
    return menu


def _network(window: MainWindow, menu: QMenu) -> None:
    commands = window.network
    _fill(
        menu, window.map.editing, commands.link_sites, commands.join_sites, commands.remove, None,
        commands.fail, commands.take_out, commands.put_back, None, commands.rules, commands.adopt,
    )  # fmt: skip


def _scenario(window: MainWindow, menu: QMenu) -> None:
    commands = window.scenarios
    tip = "Keep this plan as approved, and see what to drop for less money."
    cut = command(window, "Cut the &Budget…", lambda: window.open_page("Purchases").ask_cut(), tip=tip)
    compare = command(window, "&Compare Two", partial(window.focus_panel, "Compare scenarios"))
    _fill(
        menu, commands.new, commands.duplicate, commands.rename, commands.delete, None,
        commands.previous, commands.next, commands.move_up, commands.move_down, None, compare, cut,
    )  # fmt: skip


def _solve(window: MainWindow, menu: QMenu) -> None:
    solve = command(window, "&Solve", window.solve_now, "F5")
    cancel = command(window, "&Cancel", window.solver.cancel, "Esc", "Stop, and keep the best plan so far.")
    # Enabled only while it has work to do, so that Escape is otherwise left to the tables and the map.
    cancel.setEnabled(False)
    solver = window.solver
    solver.state_changed.connect(lambda: cancel.setEnabled(bool(solver.active_scenario or solver.settling_scenario)))
    _fill(menu, solve, window.scenarios.solve_all, cancel, None, window.auto_solve)


def _help(window: MainWindow, menu: QMenu) -> None:
    add = partial(command, window)
    about = add("&About edgeplanner", partial(dialogs.show_information, window, "About edgeplanner", _ABOUT))
    about.setMenuRole(QAction.MenuRole.AboutRole)
    _fill(
        menu,
        add("&Manual", window.show_manual, "F1"),
        add("&Glossary", partial(window.show_manual, "glossary.md")),
        add("&Three Things to Try", window.tips.show),
        add("Show the &Log Folder", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(data_folder()))),
        None,
        about,
    )
