"""Orthogroups: the genes that come from one gene of an ancestor."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Lock
from weakref import WeakKeyDictionary

import numpy as np

from paraphylo.curate import resolve
from paraphylo.errors import InputError
from paraphylo.genes.naming import common_description
from paraphylo.history.ancestry import trace_ancestry
from paraphylo.history.refinement import refine_cotrees
from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.families import family_name
from paraphylo.model.history import Ancestry
from paraphylo.model.relation import Genes
from paraphylo.model.result import Result
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress

_computed: WeakKeyDictionary[Result, Ancestry] = WeakKeyDictionary()
_computing = Lock()


@dataclass(frozen=True, eq=False, repr=False)
class Groups:
    """Disjoint sets of two or more genes, from the `species` listed. `group_of` is -1 for a gene in none."""

    genes: Genes
    species: Ints
    group_of: Ints
    names: Sequence[str]

    def __len__(self) -> int:
        return len(self.names)

    def name(self, group: int) -> str:
        return self.names[group]

    def members(self, group: int) -> Ints:
        order, starts = self._sorted
        return order[starts[group] : starts[group + 1]]

    def description(self, group: int) -> str:
        return common_description(self.genes, self.members(group))

    @cached_property
    def counts(self) -> Ints:
        """The number of genes by group and species, with a column for every species of `genes`."""
        counts, grouped = np.zeros((len(self), len(self.genes.species)), np.int32), self.group_of >= 0
        np.add.at(counts, (self.group_of[grouped], self.genes.species_of[grouped]), 1)
        return counts

    def single_copy(self, share: float = 1.0) -> Ints:
        """The groups with no second copy in any species, and one in at least `share` of the species."""
        needed = math.ceil(share * len(self.species) - 1e-9)
        return np.flatnonzero((self.counts.max(axis=1, initial=0) == 1) & (self.counts.sum(axis=1) >= needed))

    def in_all_species(self) -> Ints:
        return np.flatnonzero(self.counts[:, self.species].all(axis=1))

    def only_in(self, species: Iterable[int]) -> Ints:
        """The groups without a gene in any other species."""
        return np.flatnonzero(~self.counts[:, ~self._marked(species)].any(axis=1))

    def missing_from(self, species: Iterable[int]) -> Ints:
        """The groups without a gene in any of these species, the most widespread first."""
        missing = np.flatnonzero(~self.counts[:, self._marked(species)].any(axis=1))
        return missing[np.argsort(-np.count_nonzero(self.counts[missing], axis=1), kind="stable")]

    def _marked(self, species: Iterable[int]) -> Bools:
        return np.isin(np.arange(len(self.genes.species)), list(species))

    @cached_property
    def _sorted(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.group_of, kind="stable")
        return order, np.searchsorted(self.group_of[order], np.arange(len(self) + 1))


def group_name(group: int) -> str:
    return f"OG{group + 1}"


def ancestry_of(result: Result, progress: Progress | None = None, tree: Tree | None = None) -> Ancestry:
    """The ancestry along the result's tree, or along another `tree` of its species.

    Without any tree, all species count as equally related.
    """
    if tree is None and result.history and result.history.ancestry:
        return result.history.ancestry
    progress = progress or Progress()
    if tree is not None:
        refined = result.refined
        if refined is not None and result.fit and result.dataset.gene_trees is None:
            # The saved correction leans toward the inferred tree.
            refined = refine_cotrees(replace(result, fit=replace(result.fit, tree=tree)), Workers(), progress)
        return trace_ancestry(result, refined, tree, progress)
    with _computing:
        if result not in _computed:
            tree = result.fit.tree if result.fit else Tree.from_clusters(_species(result), [])
            _computed[result] = trace_ancestry(result, result.refined, tree, progress)
        return _computed[result]


def orthogroups(result: Result, clade: int | None = None, progress: Progress | None = None) -> Groups:
    """The orthogroups at the root of the result's tree, or at its node `clade`."""
    return groups_at(ancestry_of(result, progress), result.genes, clade)


def groups_at(ancestry: Ancestry, genes: Genes, clade: int | None = None) -> Groups:
    """The genes of a clade by the gene of its ancestor that they come from, or by their later origin.

    Each is part of an orthogroup at the root, and has its name: OG7, or where there are several, OG7.1.
    """
    tree = ancestry.species_tree
    clade = tree.root if clade is None else clade
    count = len(ancestry.place)
    inside = (tree.first[clade] <= ancestry.place) & (ancestry.place <= clade)
    top = np.where(
        inside & (ancestry.place != clade) & (ancestry.parent >= 0), ancestry.parent, np.arange(count)
    )
    while ((higher := top[top]) != top).any():
        top = higher
    leaves = np.flatnonzero(inside & (ancestry.gene >= 0))
    leaves = leaves[np.argsort(ancestry.gene[leaves])]
    source = np.where(ancestry.place[top[leaves]] == clade, top[leaves], count + ancestry.group[leaves])
    _, first, which, sizes = np.unique(source, return_index=True, return_inverse=True, return_counts=True)
    whole = ancestry.group[leaves[first]]
    order = np.lexsort((first, -sizes, whole))
    order = order[sizes[order] > 1]
    number, group_of = np.full(len(sizes), -1), np.full(len(genes), -1, np.int32)
    number[order] = np.arange(len(order))
    group_of[ancestry.gene[leaves]] = number[which]
    several = np.bincount(whole)[whole[order]] > 1
    serial = np.arange(len(order)) - np.searchsorted(whole[order], whole[order]) + 1
    rows = zip(whole[order].tolist(), serial.tolist(), several.tolist(), strict=True)
    names = [group_name(group) + (f".{part}" if divided else "") for group, part, divided in rows]
    return Groups(genes, np.sort(tree.leaves(clade)), group_of, names)


def families_as_groups(result: Result) -> Groups:
    names = [family_name(family) for family in range(len(result.families))]
    return Groups(result.genes, np.array(_species(result)), result.family_of, names)


def copy_numbers(result: Result, name: str) -> tuple[str, Ints]:
    """A title, and the genes of each species, for a family such as F12 or an orthogroup such as OG7."""
    match = re.fullmatch(r"(F|OG)([0-9]{1,9})", name.strip().upper())
    if match:
        groups = families_as_groups(result) if match[1] == "F" else orthogroups(result)
        if 0 <= (group := int(match[2]) - 1) < len(groups):
            return ": ".join(filter(None, (match[0], groups.description(group)))), groups.counts[group]
    raise InputError(f"There is no family or orthogroup {name}.", "Give a name such as F12 or OG7.")


def _species(result: Result) -> tuple[int, ...]:
    return resolve(result.curation, result.genes).species
