"""Starting runs: when the user asks for one, and when a correction calls for solving again."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from paraphylo.model.result import Result
from paraphylo.settings import Settings
from paraphylo_gui.model import tasks
from paraphylo_gui.model.preferences import on_this_computer, remember_computer
from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.workers import Worker


class Analysis(QObject):
    finished = Signal(float)
    """The seconds that the run took."""

    def __init__(self, owner: QWidget, state: AppState):
        super().__init__(owner)
        self.state = state
        self.worker = Worker(owner)
        self._asked_for: Settings | None = None
        """The settings of the run under way, if the user started it."""
        state.set_settings(on_this_computer(state.settings))
        state.subscribe(self._follow_curation, Topic.CURATION)
        state.subscribe(lambda: remember_computer(state.settings), Topic.SETTINGS)

    def run(self) -> None:
        self._asked_for = self.state.settings
        self._start(self.state.settings)

    def _follow_curation(self) -> None:
        """Solve again with the settings of the result on show, so that the correction is all that differs."""
        result, earlier, curation = self.state.result, self.state.earlier, self.state.curation
        if self.worker.busy and self._asked_for:
            self._start(self._asked_for)
            return
        self._asked_for = None
        self.worker.cancel()
        if result is None or result.curation == curation or not self.state.curated_since_opening:
            return
        if earlier and earlier.curation == curation and earlier.settings.agrees(result.settings):
            self.state.set_result(earlier)
        else:
            self._start(on_this_computer(result.settings))

    def _start(self, settings: Settings) -> None:
        state = self.state
        assert state.dataset
        dataset = state.dataset
        if (
            dataset.proteins
            and state.result
            and settings.search not in ("auto", state.result.settings.search)
        ):
            # The hits at hand are another program's, and the run would use them instead of searching.
            dataset = replace(dataset, hits=None)
        job = partial(tasks.run, dataset, settings, state.curation, state.result)
        self.worker.start(job, partial(self._show, time.monotonic()))

    def _show(self, started: float, result: Result) -> None:
        first = self.state.result is None
        self.state.set_result(result)
        if result.fit is None and self._asked_for:
            self.state.show_page(Page.DATA)
        elif first and not result.warnings:
            self.state.show_page(Page.TREE)
        self.finished.emit(time.monotonic() - started)
