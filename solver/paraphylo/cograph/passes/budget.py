"""Sharing the run's budget among the families that the first pass left unproven.

Work is dealt out in *nominal* seconds, which count steps at a fixed rate. So a run does the same on any
computer and with any number of workers, and the clock comes in only when a limit is really reached.
"""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np

from paraphylo.model.arrays import Ints

_SEARCH_SHARE = 0.25
_SURVEY_SHARE = 0.125
_NARROWING_SHARE = 0.125
_MOST_OF_FAMILY = 0.025

_BRIEF_SECONDS = 5.0
_BOUND_SHARE = 0.25
_BOUND_SECONDS, _BOUND_SECONDS_PER_SQUARE = 0.01, 4e-6
"""What the relaxation with P4 rows takes for one family, roughly."""


@dataclass(frozen=True)
class Effort:
    """What one attempt at a family may spend.

    In nominal seconds, `search` is for finding a cheaper editing, for each squared gene; `patience` is for
    raising the bound whatever its prospects; and `horizon` is how long a proof may be expected to take.
    `family_seconds` and `run_seconds` are what is left of the limits for the family and for the run.
    """

    search: float
    patience: float
    horizon: float
    family_seconds: float
    run_seconds: float


class Clock:
    """Times one attempt. The family's limit is on processor time, which other programs do not use up."""

    def __init__(self, family_seconds: float, run_seconds: float):
        self._family_seconds, self._began = family_seconds, time.thread_time()
        self._deadline = time.monotonic() + run_seconds

    def spent(self) -> float:
        return time.thread_time() - self._began

    def left(self) -> float:
        return max(0.0, min(self._family_seconds - self.spent(), self._deadline - time.monotonic()))


class Budget:
    def __init__(self, family_seconds: float, run_seconds: float, work: float, brief: bool):
        """`work` is Σ n² over the families that are not cographs. The clock starts now.

        A `brief` budget deals out far fewer nominal seconds than the clock allows, so no clock decides.
        """
        self._family_seconds, self._work, self._brief = family_seconds, work, brief
        self._run_seconds = min(run_seconds, _BRIEF_SECONDS) if brief else run_seconds
        self._deadline = time.monotonic() + run_seconds

    def affordable(self, sizes: Ints) -> int:
        """How many of the families of these sizes, in this order, may have their bounds raised."""
        if not self._brief:
            return len(sizes)
        seconds = np.cumsum(_BOUND_SECONDS + _BOUND_SECONDS_PER_SQUARE * sizes**2.0)
        return int(np.searchsorted(seconds, _BOUND_SHARE * self._run_seconds))

    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def survey(self, genes: int, families: int) -> Effort:
        """The effort for one of `families` in the second pass."""
        search = min(self._run_seconds / self._work, self._family_seconds / genes**2)
        return self._effort(_SEARCH_SHARE * search, _SURVEY_SHARE / families, 0)

    def proof(self, families: int, spent: float) -> Effort:
        """The effort for one of `families` in the third pass, after it has `spent` seconds in the second."""
        return self._effort(0, _NARROWING_SHARE / families, spent)

    def _effort(self, search: float, share: float, spent: float) -> Effort:
        patience = min(share * self._run_seconds, _MOST_OF_FAMILY * self._family_seconds)
        horizon = min(self._family_seconds, self._run_seconds)
        return Effort(search, patience, horizon, self._family_seconds - spent, self.seconds_left())
