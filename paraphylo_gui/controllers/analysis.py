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
        self._source = 0
        state.set_settings(on_this_computer(state.settings))
        state.subscribe(self._follow, Topic.CURATION, Topic.SETTINGS, Topic.DATASET)
        state.subscribe(lambda: remember_computer(state.settings), Topic.SETTINGS)

    def run(self) -> None:
        self._asked_for = self.state.settings
        self._start(self.state.settings)

    def _follow(self) -> None:
        """Solve a correction or a new root with the settings of the result on show: only it may differ."""
        state, result = self.state, self.state.result
        if self._source != state.history.current.source:
            self.worker.cancel()
        if not state.solve_now:
            return
        state.solve_now, outgroup = False, state.settings.outgroup
        if self.worker.busy and self._asked_for:
            self._start(replace(self._asked_for, outgroup=outgroup))
            return
        self._asked_for = None
        self.worker.cancel()
        if result is None or (result.curation, result.settings.outgroup) == (state.curation, outgroup):
            return
        if known := state.history.solved(state.curation, outgroup, result):
            state.set_result(known)
        else:
            self._start(on_this_computer(replace(result.settings, outgroup=outgroup)))

    def _start(self, settings: Settings) -> None:
        state = self.state
        assert state.dataset
        dataset, self._source = state.dataset, state.history.current.source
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
