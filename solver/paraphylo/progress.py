"""The one handle through which a long step reports progress and learns that it was cancelled."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import takewhile

from paraphylo.errors import Cancelled

_REPORT_EVERY = 0.05
_ESTIMATE_AFTER = 2.0
_REST_OF_PHASE = 0.1
_TRUSTED_SECONDS = 10.0
"""The forecast counts as much as this many seconds in which a run has kept to it."""
_MOST_SLOWNESS = 5.0
_watching: ContextVar[Progress | None] = ContextVar("watching", default=None)


class Phase(StrEnum):
    """The few parts of a run, in order. Each has many stages."""

    ORTHOLOGY = "Finding orthologs"
    EDITING = "Editing gene families"
    TREE = "Building the tree"
    SUPPORT = "Measuring support"
    PROOFS = "Proving the edits"
    HISTORY = "Tracing gene histories"
    FILES = "Writing the results"


@dataclass(frozen=True)
class Update:
    """Where a run stands. `fraction` and `seconds_left` are for this stage, and None when unknown.

    `overall`, which never falls, and `overall_seconds_left` are estimates for the whole analysis, and `phase`
    names its current part. Outside an analysis they are None and empty.
    """

    stage: str
    fraction: float | None = None
    seconds_left: float | None = None
    note: str = ""
    overall: float | None = None
    overall_seconds_left: float | None = None
    phase: str = ""


class Progress:
    """Passes updates to a listener, on the thread that does the work. Any thread may call `cancel`.

    Parameters
    ----------
    listener
        Called with each update, which has `stage`, `fraction`, `seconds_left` and `note` for the current
        step, and `phase`, `overall` and `overall_seconds_left` for the whole analysis.

    Examples
    --------
    >>> import paraphylo
    >>> stages = []
    >>> dataset = paraphylo.load([paraphylo.example_path()], progress=paraphylo.Progress(stages.append))
    >>> len(stages) > 0
    True
    """

    def __init__(self, listener: Callable[[Update], None] | None = None):
        self._listener = listener
        self._plan: _Plan | None = None
        self._cancelled = threading.Event()
        self._stage = self._note = ""
        self._total: float | None = None
        self._done = self._started = self._reported = 0.0

    def cancel(self) -> None:
        self._cancelled.set()

    def check(self) -> None:
        """Raise `Cancelled` if `cancel` was called."""
        if self._cancelled.is_set():
            raise Cancelled()

    def silenced(self) -> Progress:
        """A handle for a step within this stage: it reports nothing, and is cancelled with this one."""
        return _Silenced(self)

    @contextmanager
    def planned(self, seconds: Mapping[Phase, float]) -> Iterator[None]:
        """Report overall progress in the block, whose phases should take these `seconds`.

        Inside another such block, the outer plan goes on.
        """
        outer = self._plan
        self._plan = outer or _Plan(seconds)
        try:
            yield
        finally:
            self._plan = outer

    def phase(self, phase: Phase) -> None:
        if self._plan:
            self._plan.enter(phase)

    def stage(self, name: str, total: float | None = None) -> None:
        """Begin a stage, named in a biologist's words, of `total` units of work."""
        self._stage, self._total, self._done, self._note = name, total, 0.0, ""
        self._started = time.monotonic()
        self._report()

    def advance(self, amount: float = 1) -> None:
        """Count finished work, and raise `Cancelled` if `cancel` was called."""
        self._done += amount
        if time.monotonic() - self._reported >= _REPORT_EVERY:
            self._report()
        self.check()

    def note(self, text: str) -> None:
        """Show a remark beside the stage until the next remark or stage."""
        if text != self._note:
            self._note = text
            self._report()

    def relay(self, update: Update) -> None:
        """Pass on an update made by another handle, such as one in a worker process."""
        if self._listener:
            self._listener(self._plan.stamped(update) if self._plan else update)
        self.check()

    def _report(self) -> None:
        self._reported = time.monotonic()
        fraction = min(1.0, self._done / self._total) if self._total else None
        elapsed = self._reported - self._started
        left = elapsed * (1 - fraction) / fraction if fraction and elapsed > _ESTIMATE_AFTER else None
        self.relay(Update(self._stage, fraction, left, self._note))


class _Silenced(Progress):
    def __init__(self, outer: Progress):
        super().__init__()
        self._outer = outer

    def check(self) -> None:
        self._outer.check()


class _Plan:
    """Turns the expected seconds of each phase, and the seconds that they really take, into one fraction."""

    def __init__(self, seconds: Mapping[Phase, float]):
        self._ahead = dict(seconds)
        self._phase, self._expected = "", 0.0
        self._began = self._last = time.monotonic()
        self._fraction = 0.0
        self._taken = self._foreseen = _TRUSTED_SECONDS

    def enter(self, phase: Phase) -> None:
        """A phase that comes again, as under a fallback method, is not expected anew."""
        if phase in self._ahead:
            # The phases up to the tree come in any order, and any may be skipped.
            if phase not in (Phase.ORTHOLOGY, Phase.EDITING, Phase.TREE):
                for earlier in takewhile(phase.__ne__, Phase):
                    self._ahead.pop(earlier, None)
            self._taken += time.monotonic() - self._began
            self._foreseen += self._expected
            self._expected, self._began = self._ahead.pop(phase), time.monotonic()
        self._phase = str(phase)

    def stamped(self, update: Update) -> Update:
        now = time.monotonic()
        spent = now - self._began
        # A computer that has been slower than foreseen will go on being so. A phase that was quicker proves
        # nothing, as it may have been in the cache.
        slowness = (self._taken + spent) / (self._foreseen + min(spent, self._expected))
        slowness = min(max(slowness, 1), _MOST_SLOWNESS)
        here = max(self._expected * slowness - spent, spent / 2)
        if update.seconds_left is not None:
            # A long stage knows its own pace better than any forecast does.
            measured = update.seconds_left / max(1 - (update.fraction or 0), 1e-9) > self._expected / 3
            here = (
                update.seconds_left + _REST_OF_PHASE * spent if measured else max(here, update.seconds_left)
            )
        left = here + slowness * sum(self._ahead.values())
        # The bar covers what is left of it in the time that is left, so a new estimate changes only its pace.
        step, self._last = now - self._last, now
        self._fraction += (1 - self._fraction) * step / max(step + left, 1e-9)
        return replace(update, overall=self._fraction, overall_seconds_left=left, phase=self._phase)


@contextmanager
def announcing_compilation(progress: Progress) -> Iterator[None]:
    """Tell `progress` when a kernel has to be compiled inside the block."""
    token = _watching.set(progress)
    try:
        yield
    finally:
        _watching.reset(token)


def announce_compilation() -> None:
    if progress := _watching.get():
        progress.note("compiling for this computer, on first use only")
