"""Which families or orthogroups the list shows. No Qt here: these run on a worker's thread."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from paraphylo.figures.scene.display_names import abbreviated
from paraphylo.genes.events import absence_caution
from paraphylo.genes.orthogroups import Groups
from paraphylo.history.events import events_on_branch
from paraphylo.model.arrays import Ints
from paraphylo.model.families import Status
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress
from paraphylo_gui.model.gene_search import find_genes
from paraphylo_gui.panels.families.catalogue import Catalogue


class Filter(StrEnum):
    ALL = "All"
    SINGLE_COPY = "Single-copy in all species"
    IN_ALL = "In all species"
    ONLY_IN = "Only in…"
    MISSING_FROM = "Missing from…"
    AROSE = "Arose on the branch to…"
    DUPLICATED = "Duplicated on the branch to…"
    LOST = "Lost on the branch to…"
    INFORMATIVE = "Informative"
    EDITED = "Edited"
    UNPROVEN = "Not proven"
    TRANSFERS = "Transfer candidates"

    @property
    def needs_clade(self) -> bool:
        return self.endswith("…")


_PATTERNS = (Filter.ALL, Filter.SINGLE_COPY, Filter.IN_ALL, Filter.ONLY_IN, Filter.MISSING_FROM)
OF_FAMILIES = (*_PATTERNS, Filter.INFORMATIVE, Filter.EDITED, Filter.UNPROVEN, Filter.TRANSFERS)
OF_ORTHOGROUPS = (*_PATTERNS, Filter.AROSE, Filter.DUPLICATED, Filter.LOST)


@dataclass(frozen=True)
class Clade:
    """A node of the species tree, if there is one, and the species under it."""

    node: int | None
    species: tuple[int, ...]
    title: str
    depth: int = 0


def clades_of(tree: Tree | None, names: Sequence[str]) -> list[Clade]:
    """All nodes but the root, each before those under it. Without a tree, the species."""
    if tree is None:
        return [Clade(None, (one,), name) for one, name in enumerate(names)]
    found, stack = [], [(child, 0) for child in reversed(tree.children[tree.root])]
    while stack:
        node, depth = stack.pop()
        species = tuple(tree.leaves(node).tolist())
        found.append(Clade(node, species, clade_title(species, names), depth))
        stack += [(child, depth + 1) for child in reversed(tree.children[node])]
    return found


def clade_title(species: Sequence[int], names: Sequence[str]) -> str:
    if len(species) == 1:
        return names[species[0]]
    first, last = abbreviated([names[species[0]], names[species[-1]]])
    return f"{first} and {last}" if len(species) == 2 else f"{first} … {last} ({len(species):,})"


def filtered(
    catalogue: Catalogue, groups: Groups, kind: Filter, clade: Clade | None, progress: Progress
) -> Ints:
    result, species = catalogue.result, clade.species if clade else ()
    match kind:
        case Filter.SINGLE_COPY:
            return groups.single_copy()
        case Filter.IN_ALL:
            return groups.in_all_species()
        case Filter.ONLY_IN:
            return groups.only_in(species)
        case Filter.MISSING_FROM:
            return groups.missing_from(species)
        case Filter.AROSE | Filter.DUPLICATED | Filter.LOST if clade and clade.node is not None:
            events = events_on_branch(catalogue.ancestry(progress), clade.node)
            count = {Filter.AROSE: events.gains, Filter.LOST: events.losses}.get(kind, events.duplications)
            struck = np.isin(catalogue.groups(progress).group_of, events.group[count > 0])
            return np.unique(groups.group_of[struck & (groups.group_of >= 0)])
        case Filter.INFORMATIVE:
            return np.flatnonzero(result.table.informative)
        case Filter.EDITED:
            return np.flatnonzero(result.table.inserted + result.table.deleted)
        case Filter.UNPROVEN:
            return np.flatnonzero(result.families.status == Status.BEST_FOUND)
        case Filter.TRANSFERS:
            candidates = result.history.transfers if result.history else ()
            return np.array(list(dict.fromkeys(c.family for c in candidates if c.family >= 0)), int)
    return np.arange(len(groups))


def caution(groups: Groups, kind: Filter, clade: Clade | None, names: Sequence[str]) -> str:
    about_absence = kind in (Filter.MISSING_FROM, Filter.LOST)
    return absence_caution(groups, clade.species, names) if about_absence and clade else ""


def searched(groups: Groups, listed: Ints, query: str) -> Ints:
    """A group's name finds that group alone, since it is also part of many a gene's id."""
    if not query:
        return listed
    if re.fullmatch(r"(F|OG)[0-9.]+", name := query.upper()):
        named = [at for at, own in enumerate(groups.names) if name in (own, own.partition(".")[0])]
        if named:
            return listed[np.isin(listed, named)]
    return listed[np.isin(listed, groups.group_of[find_genes(groups.genes, query)])]
