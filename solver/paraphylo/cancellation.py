"""Keeping long steps cancellable, and the interpreter free for the window's thread."""

from __future__ import annotations

import ctypes
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import suppress
from itertools import chain, islice
from types import CodeType
from typing import TypeVar

from paraphylo.errors import Cancelled
from paraphylo.progress import Progress

T = TypeVar("T")

_ITEMS = 4096
_POLL_SECONDS = 0.05
_AGAIN_SECONDS = 0.5
_NOT_TO_INTERRUPT = {"importlib", "_frozen_importlib", "numba", "llvmlite"}
"""A half-done import or compilation would spoil the next run in this process, so those finish first."""


def paced(items: Iterable[T], progress: Progress) -> Iterator[T]:
    """`items`, with a look for a cancellation every few thousand.

    Built-ins such as `set` keep the interpreter's lock until they finish, and here they let go of it.
    """

    def batches(rest: Iterator[T]) -> Iterator[list[T]]:
        while batch := list(islice(rest, _ITEMS)):
            progress.check()
            yield batch

    return chain.from_iterable(batches(iter(items)))


def abandonable(function: Callable[[], T], progress: Progress) -> T:
    """The result of a call that never looks for a cancellation. Cancel does not wait for it, and stops it."""
    outcome: Future[T] = Future()

    def run() -> None:
        with suppress(Cancelled):
            try:
                outcome.set_result(function())
            except BaseException as error:
                if not outcome.done():
                    outcome.set_exception(error)

    progress.check()
    thread = threading.Thread(target=run, name="abandonable", daemon=True)
    thread.start()
    try:
        while not wait([outcome], _POLL_SECONDS).done:
            progress.check()
    except BaseException:
        threading.Thread(target=_stop, args=(thread, run.__code__), name="stopping", daemon=True).start()
        raise
    return outcome.result()


def _stop(thread: threading.Thread, within: CodeType) -> None:
    """Raise `Cancelled` in `thread`, as Ctrl-C would. Compiled code gets it when it returns."""
    while frame := sys._current_frames().get(thread.ident or 0) if thread.is_alive() else None:
        pause = _POLL_SECONDS / 5
        frames = [caller for caller, _ in traceback.walk_stack(frame)]
        modules = {str(caller.f_globals.get("__name__")).partition(".")[0] for caller in frames}
        if any(caller.f_code is within for caller in frames) and not modules & _NOT_TO_INTERRUPT:
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread.ident or 0), ctypes.py_object(Cancelled)
            )
            # A finaliser that happens to be running swallows the exception, so it may take another.
            pause = _AGAIN_SECONDS
        del frame, frames
        thread.join(pause)
