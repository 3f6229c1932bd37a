"""The dated species tree that gene families evolve in."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from paraphylo import limits
from paraphylo.errors import InputError
from paraphylo.model.arrays import Bools, Floats
from paraphylo.model.tree import NamedTree, Tree
from paraphylo.simulation.scenario import Scenario
from paraphylo.trees.leaf_pairs import depths, leaf_spans
from paraphylo.trees.yule import yule_tree


def dated_species_tree(scenario: Scenario, rng: np.random.Generator) -> NamedTree:
    """The scenario's tree or a Yule tree, with its names in order and its farthest leaf at distance 1."""
    if scenario.species_tree is None:
        width = max(3, len(str(scenario.species)))
        names = tuple(f"SE{number + 1:0{width}}" for number in range(scenario.species))
        return NamedTree(yule_tree(scenario.species, rng), names)
    return dated(scenario.species_tree)


def odd_lineage(tree: Tree, rng: np.random.Generator) -> Bools:
    """The nodes of one random clade, or species, that has at most a third of the species.

    It is drawn by the length of its stem, since a change of lifestyle is as likely at any time.
    """
    start, stop = leaf_spans(tree)
    chance = np.where(3 * (stop - start) <= stop[-1], np.nan_to_num(tree.length), 0).astype(float)
    top = rng.choice(len(tree), p=chance / chance.sum()) if chance.any() else 0
    return (tree.first[top] <= np.arange(len(tree))) & (np.arange(len(tree)) <= top)


def dated(given: NamedTree, file: str | None = None) -> NamedTree:
    """`given` made ready to simulate in. If it cannot be, the `InputError` names `file`."""
    leaves = given.tree.leaves().tolist()
    names = tuple(sorted({given.names[leaf] for leaf in leaves}))
    if len(names) < max(3, len(leaves)):
        raise InputError(
            f"The species tree has {len(leaves)} leaves with {len(names)} different names.",
            "Give a tree of at least three species, each named once.",
            file,
        )
    limits.check_species(len(names))
    tree = given.tree.restricted(leaves)
    assert tree is not None
    label = [names.index(given.names[leaf]) if leaf >= 0 else -1 for leaf in tree.label.tolist()]
    return NamedTree(
        replace(tree, label=np.array(label, np.int32), length=_scaled_lengths(tree, file)), names
    )


def _scaled_lengths(tree: Tree, file: str | None) -> Floats:
    """The tree's own lengths if it has any; otherwise each level of nesting takes the same time."""
    length = tree.length.astype(np.float64)
    if np.isnan(length[:-1]).all():
        level = np.zeros(len(tree))
        for node, above in enumerate(tree.parent[:-1].tolist()):
            level[above] = max(level[above], level[node] + 1)
        length = level[tree.parent] - level
    elif not (np.isfinite(length[:-1]).all() and length[:-1].min() >= 0 and length[:-1].max() > 0):
        raise InputError(
            "The species tree has missing or negative branch lengths, or only lengths of zero.",
            "Give every branch a length, or none.",
            file,
        )
    length[-1] = np.nan
    return (length / depths(tree, length).max()).astype(np.float32)
