"""What the settings ask of a search, and whether the hits at hand serve them. Quick to import."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from paraphylo.model.arrays import Bools, Floats
from paraphylo.model.dataset import Dataset
from paraphylo.settings import MethodName, Settings

PAPER_SIMILARITY, PAPER_CONNECTIVITY = 0.9, 0.1

# Scores and shares are stored in single precision, and a value at the threshold must pass.
_SLACK = 1 - 1e-6


class Thresholds(NamedTuple):
    """The settings that turn hits into pairs. A value that is unknown, NaN, passes."""

    evalue: float
    identity: float
    coverage: float
    similarity: float
    connectivity: float

    @classmethod
    def of(cls, settings: Settings) -> Thresholds:
        similarity = PAPER_SIMILARITY if settings.similarity is None else settings.similarity
        connectivity = PAPER_CONNECTIVITY if settings.connectivity is None else settings.connectivity
        values = settings.evalue, settings.identity, settings.coverage, similarity, connectivity
        return cls(*map(float, values))

    def poor(self, identity: Floats, coverage: Floats) -> Bools:
        return (identity < self.identity * _SLACK) | (coverage < self.coverage * _SLACK)

    def near(self, bitscore: Floats, best: Floats) -> Bools:
        return bitscore >= self.similarity * _SLACK * best


def uses_diamond(settings: Settings) -> bool:
    return settings.search == "diamond" or (settings.search == "auto" and bool(settings.diamond))


def is_exhaustive(settings: Settings) -> bool:
    return settings.exhaustive or settings.method == MethodName.PUBLISHED or uses_diamond(settings)


def search_kind(settings: Settings) -> str:
    return "DIAMOND" if uses_diamond(settings) else "exhaustive" if is_exhaustive(settings) else "selective"


def scope_of(settings: Settings) -> str:
    """All that decides which hits matter. The method's similarity and connectivity must be filled in."""
    values = Thresholds.of(settings)._asdict()
    return ", ".join([search_kind(settings), *(f"{name} {value!r}" for name, value in values.items())])


def accepted_scopes(settings: Settings) -> tuple[str, ...]:
    """A project does not save where DIAMOND was, so `auto` also accepts the hits that it gave."""
    programs = ("auto", "diamond") if settings.search == "auto" else (settings.search,)
    return tuple(scope_of(replace(settings, search=program)) for program in programs)


def lacks_hits(dataset: Dataset, settings: Settings) -> bool:
    """Whether there are no hits, or only those that mattered under other settings."""
    if dataset.hits is None:
        return True
    return dataset.proteins is not None and dataset.hits.scope not in ("", *accepted_scopes(settings))
