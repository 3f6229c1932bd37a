"""Ordering two trees so that the lines between their leaves cross little."""

from __future__ import annotations

from itertools import chain

import numpy as np

from paraphylo.figures.species_tree.layout import drawing_order
from paraphylo.model.tree import Tree

Children = list[list[int]]
_ROUNDS = 8
_RESTARTS = 6


def untangle(left: Tree, right: Tree, left_children: Children) -> tuple[Children, Children]:
    """An order of children for each tree. Equal leaf labels are joined; `left_children` is kept if it can be.

    A heuristic, as the problem is NP-hard: each tree in turn is ordered against the other, which is exact for
    a binary tree, from several fixed starts. Trees that agree get no crossing.
    """
    rng, tried = np.random.default_rng(0), []
    for restart in range(_RESTARTS):
        start = (
            [[int(c) for c in rng.permutation(below)] for below in left_children]
            if restart
            else left_children
        )
        tried.append(_alternate(left, right, start))
        if not tried[-1][0]:
            break
    return min(tried, key=lambda found: found[0])[1:]


def leaf_order(tree: Tree, children: Children) -> list[int]:
    return [int(tree.label[node]) for node in drawing_order(children) if not children[node]]


def crossings(one: list[int], other: list[int]) -> int:
    """How many pairs of the labels in both lists are in opposite orders."""
    rank = {label: at for at, label in enumerate(other)}
    ranks = np.array([rank[label] for label in one if label in rank])
    return int(np.triu(ranks[:, None] > ranks).sum())


def _alternate(left: Tree, right: Tree, left_children: Children) -> tuple[int, Children, Children]:
    best: tuple[int, Children, Children] | None = None
    for _ in range(_ROUNDS):
        order = leaf_order(left, left_children)
        right_children = _follow(right, right.children, order)
        facing = leaf_order(right, right_children)
        count = crossings(order, facing)
        if best and count >= best[0]:
            break
        best = count, left_children, right_children
        left_children = _follow(left, left_children, facing)
    assert best is not None
    return best


def _follow(tree: Tree, children: Children, order: list[int]) -> Children:
    """Order each node's children by how often their leaves come after their siblings' in `order`."""
    rank = {label: at for at, label in enumerate(order)}
    ranks: dict[int, list[int]] = {}
    ordered: Children = []
    for node, below in enumerate(children):
        if not below:
            label = int(tree.label[node])
            ranks[node] = [rank[label]] if label in rank else []
            ordered.append([])
            continue
        own = {child: ranks.pop(child) for child in below}
        together = ranks[node] = sorted(chain(*own.values()))
        place = {value: at for at, value in enumerate(together)}.__getitem__
        late = {child: sum(map(place, r)) / len(r) if r else np.inf for child, r in own.items()}
        ordered.append(sorted(below, key=late.__getitem__))
    return ordered
