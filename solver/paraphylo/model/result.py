"""Everything that a run produces."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

from paraphylo.model.branches import Branches
from paraphylo.model.fit import Bootstrap
from paraphylo.model.history import History
from paraphylo.model.inference import FamilyTable, Inference
from paraphylo.model.tree import Forest

__all__ = ["FamilyTable", "Result"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Inference):
    """An inference with its support, and what its tree says of the genes.

    `refined` has one corrected cotree per family. Until the result is `finished`, it and `history` are None,
    and editings may still get cheaper. Without a tree, `no_tree_reason` says why there is none.
    """

    version: str
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    no_tree_reason: str = ""
    bootstrap: Bootstrap | None = None
    branches: Branches | None = None
    history: History | None = None
    refined: Forest | None = None
    finished: bool = True

    @classmethod
    def of(cls, inference: Inference, **findings: Any) -> Result:
        return cls(**{field.name: getattr(inference, field.name) for field in fields(Inference)}, **findings)
