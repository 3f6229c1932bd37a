"""Keeping long steps cancellable, and the interpreter free for the window's thread."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from itertools import chain, islice
from typing import TypeVar

from paraphylo.progress import Progress

T = TypeVar("T")

_ITEMS = 4096
_POLL_SECONDS = 0.05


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
    """The result of a library call that cannot be interrupted. Once cancelled, it runs out unheeded."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(function())
        except BaseException as error:
            outcome.set_exception(error)

    progress.check()
    threading.Thread(target=run, daemon=True).start()
    while not wait([outcome], _POLL_SECONDS).done:
        progress.check()
    return outcome.result()
