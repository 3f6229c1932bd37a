"""Roughly how long a run will take, and how much memory."""

from __future__ import annotations

from dataclasses import dataclass

from paraphylo.model.dataset import Dataset
from paraphylo.progress import Phase
from paraphylo.settings import Settings


@dataclass(frozen=True)
class Forecast:
    """The seconds of each phase, and the bytes at the peak."""

    phases: dict[Phase, float]
    memory: int

    @property
    def seconds(self) -> float:
        return sum(self.phases.values())

    def sentence(self) -> str:
        return f"This should take roughly {_duration(self.seconds)} and {_gigabytes(self.memory)} of memory."


def forecast(dataset: Dataset, settings: Settings) -> Forecast:
    genes = len(dataset.genes)
    return Forecast(dict.fromkeys(Phase, 0.5 + genes * 3e-5), 300_000_000 + 2_000 * genes)


def _duration(seconds: float) -> str:
    if seconds < 90:
        return "a minute" if seconds >= 45 else "half a minute" if seconds >= 15 else "a few seconds"
    minutes = seconds / 60
    if minutes < 90:
        return f"{round(minutes) if minutes < 10 else 5 * round(minutes / 5)} minutes"
    return f"{round(minutes / 60):,} hours"


def _gigabytes(size: int) -> str:
    return f"{max(size / 1e9, 0.1):.1f} GB" if size < 3e9 else f"{size / 1e9:,.0f} GB"
