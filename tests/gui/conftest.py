"""Fixtures for the window's tests: the analysed example in a window, and a guard against leaks."""

import pytest
from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtWidgets import QFileDialog, QMessageBox

from paraphylo.project import Project
from paraphylo_gui import workers
from paraphylo_gui.dialogs.error import ErrorDialog
from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import AppState
from paraphylo_gui.shell.window import MainWindow
from tests.gui.driving import settle, worker_processes


@pytest.fixture
def state(example_result):
    """The state after a run on the example."""
    state = AppState()
    state.open(example_result.dataset, example_result.settings, result=example_result)
    return state


@pytest.fixture(autouse=True)
def _no_leaks(qapp):
    """Fail a test that leaves a thread or a process which cancelling does not end."""
    before = worker_processes()
    yield
    workers.stop_all()
    assert workers.running_jobs() == 0
    assert worker_processes() <= before


@pytest.fixture
def window(qtbot):
    """The empty main window. It must not be left with an error dialog that the test did not expect."""
    window = MainWindow()
    window.resize(1280, 720)
    window.show()
    yield window
    errors = [dialog.error for dialog in window.findChildren(ErrorDialog) if dialog.isVisible()]
    window.close_without_asking()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not errors


@pytest.fixture
def analysed(window, example_result):
    """The window on the Families page, with the example and its result just opened."""
    window.documents.show(Project.of(example_result))
    window.state.show_page(Page.FAMILIES)
    settle()
    return window


@pytest.fixture
def runs(window, monkeypatch):
    """In place of each run that the window would start: (dataset, settings, curation, previous result)."""
    started = []
    monkeypatch.setattr(
        window.analysis.worker, "start", lambda job, *_, **__: started.append(job.args[0].args)
    )
    return started


@pytest.fixture
def answers(monkeypatch):
    """What the user answers in the dialogs that block: append a path or a button for each, in order."""
    queue = []

    def answer(*_):
        return queue.pop(0)

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(answer()), ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(answer()), ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(answer())], ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(answer()))
    monkeypatch.setattr(QMessageBox, "exec", lambda _: answer().value)
    yield queue
    assert not queue
