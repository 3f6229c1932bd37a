"""The orthogroups of a result, along its own tree or the user's. No Qt here: call these on a worker."""

from __future__ import annotations

from functools import cached_property
from threading import RLock
from typing import Any

import numpy as np

from paraphylo.cancellation import abandonable
from paraphylo.errors import InputError
from paraphylo.figures.family.pairs import Family
from paraphylo.genes.orthogroups import Groups, ancestry_of, groups_at
from paraphylo.genes.own_tree import own_tree
from paraphylo.model.history import Ancestry
from paraphylo.model.result import Result
from paraphylo.model.tree import NamedTree, Tree
from paraphylo.progress import Progress

OWN_TREE = "reconcile_with"
"""The key, in a project's styles, of the species tree that the user reconciles with."""


def own_tree_style(name: str, tree: Tree, species: tuple[str, ...]) -> dict[str, Any]:
    leaves = [species[label] if label >= 0 else None for label in tree.label.tolist()]
    return {"name": name, "parent": tree.parent.tolist(), "species": leaves}


class Catalogue:
    """Keeps what it has found. `tree` is the species tree in use, and `own_name` its file if the user's."""

    def __init__(self, result: Result, style: Any = None):
        self.result, self.style = result, style
        self._own = _read_style(style, result)
        self.own_name = str(style.get("name", "")) if self._own else ""
        self.tree = self._own or (result.fit.tree if result.fit else None)
        self._ancestry: Ancestry | None = None
        self._groups: dict[int | None, Groups] = {}
        self._lock = RLock()

    @cached_property
    def inferred(self) -> Catalogue:
        """The same along the result's own tree."""
        return Catalogue(self.result) if self._own else self

    def ancestry(self, progress: Progress) -> Ancestry:
        def find() -> Ancestry:
            with self._lock:
                self._ancestry = self._ancestry or ancestry_of(self.result, progress.silenced(), self._own)
                return self._ancestry

        return self._ancestry or abandonable(find, progress)

    def groups(self, progress: Progress, clade: int | None = None) -> Groups:
        if clade not in self._groups:
            self._groups[clade] = groups_at(self.ancestry(progress), self.result.genes, clade)
        return self._groups[clade]

    def group_with(self, gene: int, progress: Progress, clade: int | None = None) -> Family:
        """The orthogroup of `gene` at `clade`, or else at the root, or else the gene alone."""
        for groups in (self.groups(progress, level) for level in (clade, None)):
            if (group := int(groups.group_of[gene])) >= 0:
                return Family.of_genes(self.result, groups.members(group), groups.name(group))
        return Family.of_genes(self.result, np.array([gene]), self.result.genes.ids[gene])


def _read_style(style: Any, result: Result) -> Tree | None:
    """None also where the tree no longer fits, as after most of its species were left out."""
    try:
        names = [name for name in style["species"] if name is not None]
        number = iter(range(len(names)))
        label = [-1 if name is None else next(number) for name in style["species"]]
        return own_tree(NamedTree(Tree.from_parents(style["parent"], label), tuple(names)), result)[0]
    except (InputError, LookupError, TypeError, ValueError, AttributeError):
        return None
