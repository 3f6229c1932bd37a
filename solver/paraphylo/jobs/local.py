"""Jobs on this computer's cores."""

from __future__ import annotations

import logging
import os
import queue
import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from typing import Any

from paraphylo.jobs.process import Inbox, WorkerProcess
from paraphylo.jobs.wire import unpickled
from paraphylo.jobs.workers import POLL_SECONDS, R, T, Workers
from paraphylo.progress import Progress, Update


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalWorkers(Workers):
    """Up to `count` worker processes for each batch of jobs, started when needed and kept until `close`."""

    def __init__(self, count: int | None = None):
        self.count = count or available_cores()
        self._idle: list[WorkerProcess] = []
        self._all: set[WorkerProcess] = set()
        self._lock = threading.Lock()

    def completed(
        self, function: Callable[[T], R], items: Sequence[T], progress: Progress
    ) -> Generator[tuple[int, R], None, None]:
        return self._run(function, ((item,) for item in items), progress, lambda u: progress.note(u.note))

    def call(self, function: Callable[[Progress], R], progress: Progress) -> R:
        with closing(self._run(function, [()], progress, progress.relay)) as results:
            return next(results)[1]

    def close(self) -> None:
        self._kill(self._all)

    def _run(
        self,
        function: object,
        jobs: Iterable[tuple[object, ...]],
        progress: Progress,
        show: Callable[[Update], None],
    ) -> Generator[tuple[int, Any], None, None]:
        inbox: Inbox = queue.SimpleQueue()
        waiting = enumerate(jobs)
        busy: dict[WorkerProcess, int] = {}
        remarked = False

        def start_jobs() -> None:
            while len(busy) < self.count and (job := next(waiting, None)):
                progress.check()
                worker = self._take()
                busy[worker] = job[0]
                worker.start(function, job[1], inbox, progress)

        try:
            start_jobs()
            while busy:
                worker, kind, value = _next_message(inbox, progress)
                if kind == "update":
                    show(value)
                    remarked = True
                elif kind == "log":
                    logging.getLogger(value[0]).log(value[1], "%s", value[2])
                elif kind == "error":
                    raise value
                else:
                    position = busy.pop(worker)
                    self._idle.append(worker)
                    start_jobs()
                    if remarked:
                        progress.note("")
                        remarked = False
                    yield position, value
        finally:
            self._kill(busy)

    def _take(self) -> WorkerProcess:
        with self._lock:
            worker = self._idle.pop() if self._idle else WorkerProcess()
            self._all.add(worker)
            return worker

    def _kill(self, workers: Iterable[WorkerProcess]) -> None:
        with self._lock:
            doomed = self._all.intersection(workers)
            self._all -= doomed
            self._idle[:] = [worker for worker in self._idle if worker not in doomed]
        for worker in doomed:
            worker.kill()


def _next_message(inbox: Inbox, progress: Progress) -> tuple[WorkerProcess, str, Any]:
    while True:
        progress.check()
        try:
            worker, message = inbox.get(timeout=POLL_SECONDS)
        except queue.Empty:
            continue
        if message is None:
            raise worker.crash()
        kind, value = unpickled(message)
        return worker, kind, value
