import errno
import os
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication

from edgeplanner.domain.project import Project
from edgeplanner.files.case_folder import read_case_folder, write_case_folder
from edgeplanner.files.project_file import read_project, write_project
from edgeplanner.files.recovery import RecoveryCopy
from edgeplanner.gui.importing import ImportDialog
from edgeplanner.gui.shell import documents
from edgeplanner.gui.state.preferences import data_folder
from tests.gui.driving import SOLVE_TIMEOUT_MS, choose, enter, press


@pytest.fixture
def window(make_window, small_case):
    return make_window(small_case, auto_solve=False)


@pytest.fixture
def disk(monkeypatch):
    """A case folder is not read until this is set."""
    ready = threading.Event()

    def read_slowly(*arguments, **options):
        ready.wait()
        return read_case_folder(*arguments, **options)

    monkeypatch.setattr(documents, "read_case_folder", read_slowly)
    yield ready
    ready.set()


def drop(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    plain = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *plain))


def test_closing_with_unsaved_work_asks_first_and_saves_what_is_still_being_typed(qtbot, window, answers, tmp_path):
    field = window.sidebar.form.fields["budget"]
    field.setFocus()
    field.selectAll()
    qtbot.keyClicks(field, "42")
    answers.choices += ["Cancel", "Save", "Save"]
    answers.paths += [None, tmp_path / "v1.2"]
    assert not window.close() and window.isWindowModified()
    assert not window.close()
    assert window.close()
    assert read_project(tmp_path / "v1.2.edgeplan").base.parameters.budget == 42


@pytest.mark.parametrize("launched", [True, False])
def test_saving_over_a_file_that_changed_on_disk_asks_first(
    qtbot, make_window, small_case, answers, tmp_path, launched
):
    path, theirs = tmp_path / "p.edgeplan", Project.of(small_case).with_duplicate(0, "Theirs")
    write_project(Project.of(small_case), path)
    window = make_window(path if launched else small_case, auto_solve=False)
    if not launched:
        with qtbot.waitSignal(window.workspace.opened):
            window.documents.open(path)

    def save(budget, *choices):
        answers.choices += choices
        enter(qtbot, window.sidebar.form.fields["budget"], budget)
        qtbot.keyClick(window, Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
        assert not answers.choices
        return read_project(path)

    assert [save(budget).base.parameters.budget for budget in ("1", "2")] == [1, 2]
    write_project(theirs, path)
    assert save("3", "Cancel") == theirs and window.workspace.modified
    assert "p.edgeplan has changed on disk" in answers.questions[0]
    assert save("4", "Overwrite").base.parameters.budget == 4
    path.unlink()
    assert save("5").base.parameters.budget == 5
    write_project(theirs, path)
    answers.paths.append(tmp_path / "mine.edgeplan")
    assert save("6", "Save As…") == theirs
    assert read_project(tmp_path / "mine.edgeplan").base.parameters.budget == 6


@pytest.mark.parametrize("file_is_newer", [True, False])
def test_recovered_work_asks_before_it_overwrites_a_newer_file(window, small_case, answers, tmp_path, file_is_newer):
    path, project = tmp_path / "p.edgeplan", Project.of(small_case)
    copy = RecoveryCopy(data_folder() / "recovery" / "1-1-a.edgeplan")
    copy.write(project.with_duplicate(0, "Recovered"), path)
    write_project(project, path)
    os.utime(copy.path if file_is_newer else path, (1e9, 1e9))
    answers.choices += ["Recover", "Cancel"]
    window.autosave.offer_recovery()
    choose(window, "File", "Save")
    assert (read_project(path) == project) == file_is_newer


def test_a_full_disk_keeps_the_saved_file_and_the_open_work(qtbot, window, answers, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    answers.paths.append(path := tmp_path / "p.edgeplan")
    choose(window, "File", "Save")
    enter(qtbot, window.sidebar.form.fields["budget"], "7")
    monkeypatch.setattr(os, "fsync", full)
    answers.choices.append("Save")
    assert not window.close()
    assert "Free some space" in answers.errors[0]
    assert read_project(path).base.parameters.budget == 100
    assert window.workspace.modified and window.workspace.case.parameters.budget == 7
    window.autosave.save_now()
    qtbot.waitUntil(lambda: "Autosave failed" in window.status.currentMessage())


def test_a_bad_file_leaves_the_open_work_as_it_was(qtbot, window, answers, small_case, tmp_path):
    write_case_folder(small_case, tmp_path / "case")
    links = tmp_path / "case" / "links.csv"
    links.write_bytes(links.read_bytes().replace(b"AP2,EN1", b"AP2,EN9"))
    (tmp_path / "new.edgeplan").write_text('{"format": "edgeplanner-project", "version": 99}')
    enter(qtbot, window.sidebar.form.fields["budget"], "7")
    before = window.workspace.project
    answers.paths += [tmp_path / "case", tmp_path / "new.edgeplan"]
    for item in ("Open Case Folder", "Open Project"):
        choose(window, "File", item)
        qtbot.waitUntil(lambda: not window.documents.reading.running)
    assert "links.csv, row 5, column en" in answers.errors[0] and "newer" in answers.errors[1]
    assert window.workspace.project is before and window.workspace.undo_stack.canUndo()


def test_the_window_takes_edits_while_a_case_is_read_and_asks_before_they_go(qtbot, window, answers, disk):
    choose(window, "File", "Open Sample", "Paper")
    assert window.status.opening.isVisible() and window.status.opening.text() == "Opening paper…"
    enter(qtbot, window.sidebar.form.fields["budget"], "7")
    assert window.workspace.case.parameters.budget == 7
    answers.choices.append("Discard")
    with qtbot.waitSignal(window.workspace.opened):
        disk.set()
    assert len(window.workspace.case.aps) == 10 and len(answers.questions) == 1
    assert not window.status.opening.isVisible()


@pytest.mark.parametrize("instead", ["cancel", "new"])
def test_a_case_that_is_no_longer_wanted_does_not_open(qtbot, window, disk, instead):
    threads = set(threading.enumerate())
    choose(window, "File", "Open Sample", "Paper")
    [reader] = set(threading.enumerate()) - threads
    if instead == "cancel":
        qtbot.waitUntil(window.status.stop_opening.isVisible)
        press(qtbot, window.status.stop_opening)
    else:
        choose(window, "File", "New Network")
    disk.set()
    reader.join()
    with qtbot.assertNotEmitted(window.workspace.opened, wait=50):
        assert not window.status.opening.isVisible()


def test_a_guessed_code_page_is_shown_until_dismissed_or_replaced(qtbot, window, make_window, small_case, tmp_path):
    first, *others = small_case.sites
    write_case_folder(replace(small_case, sites=(replace(first, name="Zürich"), *others), name="Genève"), tmp_path)
    for name in ("sites.csv", "parameters.toml"):
        (tmp_path / name).write_bytes((tmp_path / name).read_text("utf-8-sig").encode("cp1252"))
    with qtbot.waitSignal(window.workspace.opened):
        window.documents.open(tmp_path)
    launched = make_window(tmp_path, auto_solve=False)
    for banner in (window.guesses, launched.guesses):
        assert banner.isVisible() and QApplication.activeModalWidget() is None
        assert "sites.csv is not UTF-8 and was read as cp1252, which gives 'Zürich'" in banner.message.text()
        assert "parameters.toml is not UTF-8" in banner.message.text()
    press(qtbot, launched.guesses.dismiss)
    choose(window, "File", "New Network")
    assert not window.guesses.isVisible() and not launched.guesses.isVisible()


def test_a_case_saves_to_a_folder_and_opens_when_dropped(qtbot, window, answers, tmp_path):
    workspace, folder = window.workspace, tmp_path / "case"
    answers.paths += [folder, folder]
    answers.choices += ["Cancel", "Discard"]
    choose(window, "File", "Save as Case Folder")
    saved = workspace.case
    enter(qtbot, window.sidebar.form.fields["budget"], "7")
    choose(window, "File", "Save as Case Folder")
    assert read_case_folder(folder) == saved
    with qtbot.waitSignal(workspace.opened):
        drop(window, folder / "sites.csv")
    assert workspace.case == saved and not answers.choices


def test_a_dropped_site_list_opens_the_import_dialog_and_cancelling_changes_nothing(qtbot, window, tmp_path):
    (tmp_path / "offices.csv").write_text("name,lat,lon\nOslo,59.9,10.7\nRome,41.9,12.5\n")
    before, seen = window.workspace.project, []

    def dismiss():
        if dialog := QApplication.activeModalWidget():
            seen.append(type(dialog))
            dialog.reject()

    watcher = QTimer(interval=20)
    watcher.timeout.connect(dismiss)
    watcher.start()
    drop(window, tmp_path / "offices.csv")
    qtbot.waitUntil(lambda: bool(seen), timeout=SOLVE_TIMEOUT_MS)
    watcher.stop()
    assert seen == [ImportDialog] and window.workspace.project is before


def test_the_model_exports_in_a_child_process(qtbot, window, answers, tmp_path):
    answers.paths.append(tmp_path / "model.mps")
    choose(window, "File", "Export", "Model as MPS")
    qtbot.waitUntil(lambda: not window.plan_exports.runner.running, timeout=SOLVE_TIMEOUT_MS)
    assert not answers.errors and "model.mps" in window.status.currentMessage()
    assert "ENDATA" in (tmp_path / "model.mps").read_text()
