"""One wrapper that gives any function a thread, progress, cancellation and error forwarding."""

from __future__ import annotations

import gc
import logging
import sys
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

from PySide6.QtCore import QCoreApplication, QObject, Qt, QThread, Signal
from PySide6.QtWidgets import QWidget

from paraphylo.errors import Cancelled, ParaPhyloError
from paraphylo.progress import Progress, Update
from paraphylo_gui.dialogs.error import show_error

R = TypeVar("R")
log = logging.getLogger(__name__)

STACK_BYTES = 16 * 2**20
"""What Python gives its own threads on macOS. Qt's get 512 KB there, too little for Numba to compile on."""

_threads: set[_JobThread] = set()
"""Qt aborts if a running thread is destroyed, so each is kept here until it ends, wanted or not."""


@lru_cache(maxsize=1)
def _freeze(_modules: int) -> None:
    """After imports, spare the collector what they made: a pass over it all would stall the window."""
    gc.freeze()


def in_own_process(job: Callable[[Progress], R], progress: Progress) -> R:
    from paraphylo.jobs.local import LocalWorkers

    with LocalWorkers(1) as workers:
        return workers.call(job, progress)


class _JobThread(QThread):
    progressed = Signal(object)
    ended = Signal()

    def __init__(self, job: Callable[[Progress], Any], isolated: bool, worker: Worker):
        super().__init__()
        self.setStackSize(STACK_BYTES)
        self.job, self.isolated = job, isolated
        self.worker: Worker | None = worker
        self.progress = Progress(self.progressed.emit)
        self.value: Any = None
        self.error: Exception | None = None
        # This object lives on the window's thread, so queued signals arrive there.
        self.progressed.connect(self._relay, Qt.ConnectionType.QueuedConnection)
        self.ended.connect(self._end, Qt.ConnectionType.QueuedConnection)

    def run(self) -> None:
        try:
            self.value = in_own_process(self.job, self.progress) if self.isolated else self.job(self.progress)
        except Exception as error:
            self.error = error
        finally:
            self.ended.emit()

    def abandon(self) -> None:
        self.worker = None
        self.progress.cancel()

    def _relay(self, update: Update) -> None:
        _freeze(len(sys.modules))
        gc.collect(1)
        if self.worker:
            self.worker.progressed.emit(update)

    def _end(self) -> None:
        self.wait()
        _threads.discard(self)
        _freeze(len(sys.modules))
        if not _threads:
            gc.enable()
        worker, value, error = self.worker, self.value, self.error
        self.worker = self.value = self.error = None
        del self.job
        if worker:
            worker._deliver(value, error)


class Worker(QObject):
    """Runs one job at a time. Starting another disconnects the old one, so a stale result never arrives."""

    started = Signal()
    progressed = Signal(object)
    busy_changed = Signal(bool)

    def __init__(self, owner: QWidget):
        super().__init__(owner)
        self._owner = owner
        self._thread: _JobThread | None = None
        self._done: Callable[[Any], object] | None = None
        self._failed: Callable[[Exception], object] | None = None

    @property
    def busy(self) -> bool:
        return self._thread is not None

    def start(
        self,
        job: Callable[[Progress], R],
        done: Callable[[R], object],
        failed: Callable[[Exception], object] | None = None,
        *,
        isolated: bool = True,
    ) -> None:
        """Run `job(progress)`, then call `done(value)` or `failed(error)` on the window's thread.

        An isolated job runs in a fresh process that `cancel` kills. It must be picklable, and defined in
        a module that does not import Qt. Any other job runs on the thread itself, which suits work of
        under a second on data that is already here. Without `failed`, an error opens the error dialog.
        """
        was_busy = self.busy
        if self._thread:
            self._thread.abandon()
        self._thread, self._done, self._failed = _JobThread(job, isolated, self), done, failed
        # A collection that starts on the job's thread could destroy widgets there, and Qt crashes on that.
        gc.disable()
        _threads.add(self._thread)
        self._thread.start()
        self.started.emit()
        if not was_busy:
            self.busy_changed.emit(True)

    def cancel(self) -> None:
        """Stop the job. Neither of its callbacks is called."""
        if self._thread:
            self._thread.abandon()
            self._thread = self._done = self._failed = None
            self.busy_changed.emit(False)

    def _deliver(self, value: object, error: Exception | None) -> None:
        done, failed = self._done, self._failed
        self._thread = self._done = self._failed = None
        self.busy_changed.emit(False)
        if error is None:
            assert done is not None
            done(value)
        elif not isinstance(error, Cancelled):
            log.error("%s", error, exc_info=None if isinstance(error, ParaPhyloError) else error)
            if failed:
                failed(error)
            else:
                show_error(self._owner, error)


def running_jobs() -> int:
    """How many threads are alive, counting those that were cancelled but have not yet ended."""
    return len(_threads)


def stop_all() -> None:
    """Cancel every job, and return once their threads and processes are gone."""
    threads = list(_threads)
    for thread in threads:
        if thread.worker:
            thread.worker.cancel()
    for thread in threads:
        thread.wait()
        QCoreApplication.sendPostedEvents(thread)
