"""Progress and text on a terminal."""

from __future__ import annotations

import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from paraphylo.progress import Progress, Update
from paraphylo.words import duration

log = logging.getLogger(__name__)

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Control characters from a user's file would act on the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def say(text: str, *, aside: bool = False) -> None:
    """Print without tearing the progress bar. Asides go to standard error."""
    from tqdm import tqdm

    tqdm.write(printable(text), file=sys.stderr if aside else sys.stdout)


class _Bar:
    """One bar, for the whole analysis or else for the stage, drawn only when standard error is a terminal."""

    def __init__(self) -> None:
        self._stage: str | None = None
        self._bar: Any = None

    def show(self, update: Update) -> None:
        from tqdm import tqdm

        if update.stage != self._stage:
            self._stage = update.stage
            log.info("%s", update.stage)
        if self._bar is None:
            if not sys.stderr.isatty():
                return
            self._bar = tqdm(total=1.0, leave=False, dynamic_ncols=True, bar_format="{desc}")
        fraction, left = update.fraction, update.seconds_left
        if update.overall is not None:
            fraction, left = update.overall, update.overall_seconds_left
        meter = "" if fraction is None else "{percentage:3.0f}%|{bar:20}| "
        self._bar.bar_format = (
            meter + (f"about {duration(left)} left  " if left and left >= 15 else "") + "{desc}"
        )
        self._bar.n = fraction or 0
        self._bar.set_description_str(printable(update.stage + (f" ({update.note})" if update.note else "")))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    bar = _Bar()
    try:
        yield Progress(bar.show)
    finally:
        bar.close()
