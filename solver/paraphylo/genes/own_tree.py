"""A species tree of the user's own, made ready to reconcile with."""

from __future__ import annotations

from paraphylo.branches.score import match_species
from paraphylo.files import PathLike
from paraphylo.formats.trees.species_trees import read_species_tree
from paraphylo.model.result import Result
from paraphylo.model.tree import NamedTree, Tree


def read_own_tree(path: PathLike, result: Result) -> tuple[Tree, tuple[str, ...]]:
    return own_tree(read_species_tree(path), result)


def own_tree(named: NamedTree, result: Result) -> tuple[Tree, tuple[str, ...]]:
    """The tree on the species that it shares with `result`, and what the user should know about that."""
    matched, notes = match_species(named, result.genes.species, result.curation.dropped_species)
    if len(matched.tree.children[matched.tree.root]) > 2:
        notes += ("The tree looks unrooted. Its root is taken to be where it is written.",)
    return matched.tree, notes
