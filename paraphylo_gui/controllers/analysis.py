"""Starting runs: when the user asks for one, and when a correction calls for solving again."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial

import psutil
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from paraphylo.forecast import Forecast, forecast
from paraphylo.limits import too_few_species
from paraphylo.model.dataset import Dataset
from paraphylo.model.result import Result
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from paraphylo_gui.dialogs.question import Button, ask
from paraphylo_gui.model import sharing, tasks
from paraphylo_gui.model.preferences import on_this_computer, remember_computer
from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.workers import Worker, in_own_process


class Analysis(QObject):
    """A run has two parts. `worker` finds the tree, and `finisher` does the rest while that is on show."""

    finished = Signal(float)
    """The seconds that both parts took."""

    def __init__(self, owner: QWidget, state: AppState):
        super().__init__(owner)
        self.owner, self.state = owner, state
        self.worker, self.finisher = Worker(owner), Worker(owner)
        self._asked_for: Settings | None = None
        """The settings of the run under way, if the user started it."""
        self._source, self._opening = 0, state.openings
        self._started: float | None = None
        self.worker.busy_changed.connect(self._note_time)
        state.set_settings(on_this_computer(state.settings))
        state.subscribe(self._follow_steps, Topic.CURATION, Topic.SETTINGS, Topic.DATASET)
        state.subscribe(self._follow_result, Topic.RUN)
        state.subscribe(lambda: remember_computer(state.settings), Topic.SETTINGS)

    @property
    def busy(self) -> bool:
        return self.worker.busy or self.finisher.busy

    def forecast(self) -> Forecast:
        """For the run that Run would start."""
        return forecast(self._input(self.state.settings), self.state.settings)

    def run(self) -> None:
        doubt = self._doubt()
        buttons = {Button.Yes: "Run anyway", Button.Cancel: "Cancel"}
        if not doubt or ask(self.owner, *doubt, buttons) == Button.Yes:
            self._asked_for = self.state.settings
            self._start(self.state.settings)

    def finish(self) -> None:
        """Do the second part of the run on show."""
        early, started, self._started = self.state.result, self._started or time.monotonic(), None
        assert early

        def show(result: Result) -> None:
            self.state.finish_result(early, result)
            self.finished.emit(time.monotonic() - started)

        job = partial(tasks.finish, early, on_this_computer(early.settings))
        self.finisher.start(partial(_apart, job, (early, early.dataset)), show, isolated=False)

    def cancel(self) -> None:
        self.worker.cancel()
        self.finisher.cancel()

    def _note_time(self, busy: bool) -> None:
        self.state.running_since = time.monotonic() if busy else None

    def _doubt(self) -> tuple[str, str] | None:
        """A question and its reason, if the run would probably be in vain."""
        if too_few := too_few_species(len(self.state.species_in_use)):
            return "Run without getting a tree?", f"{too_few} These still give orthologs."
        if (expected := self.forecast()).memory > psutil.virtual_memory().total:
            return "Run with too little memory?", expected.sentence()
        return None

    def _follow_steps(self) -> None:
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
        interrupted = self.worker.busy
        self.worker.cancel()
        if result is None:
            return
        if (result.curation, result.settings.outgroup) == (state.curation, outgroup):
            if interrupted and state.unfinished:
                self.finish()
        elif known := state.history.solved(state.curation, outgroup, result):
            state.set_result(known)
        else:
            self._start(on_this_computer(replace(result.settings, outgroup=outgroup)))

    def _follow_result(self) -> None:
        """A project that was saved half done opens as it was, and is finished on request."""
        just_opened, self._opening = self._opening != self.state.openings, self.state.openings
        self.finisher.cancel()
        if self.state.unfinished and not just_opened and not self.worker.busy:
            self.finish()

    def _input(self, settings: Settings) -> Dataset:
        dataset, result = self.state.project().dataset, self.state.result
        unlabelled = dataset.proteins and dataset.hits is not None and not dataset.hits.scope
        if unlabelled and result and settings.search not in ("auto", result.settings.search):
            # An older project's hits do not say that they are another program's, and the run would use them.
            return replace(dataset, hits=None)
        return dataset

    def _start(self, settings: Settings) -> None:
        state, dataset = self.state, self._input(settings)
        self._source = state.history.current.source
        self.finisher.cancel()
        job = partial(tasks.run, dataset, settings, state.curation, state.result)
        self.worker.start(
            partial(_apart, job, (dataset,)), partial(self._show, time.monotonic()), isolated=False
        )

    def _show(self, started: float, result: Result) -> None:
        self._started = None if result.finished else started
        self.state.set_result(result)
        if self._asked_for and (result.fit is None or self.state.selection.page is Page.DATA):
            self.state.show_page(Page.TREE if result.fit else Page.DATA)
        if result.finished:
            self.finished.emit(time.monotonic() - started)


def _apart(job: partial[Result], wholes: tuple[object, ...], progress: Progress) -> Result:
    """Run `job` in a process that Cancel kills. What it hands back of `wholes` is not copied."""
    known = sharing.parts(wholes)
    data = in_own_process(partial(sharing.packed, known, job), progress)
    result: Result = sharing.unpacked(known, data, progress)
    return result
