"""The tree without hidden species and weak branches, and without its root. toytree does the operations.

It takes 2-3 s to import, so only a style that asks for one of them loads it.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from paraphylo.figures.species_tree.branch_facts import EVENTS, BranchFacts
from paraphylo.figures.species_tree.layout import drawing_order
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.arrays import Floats
from paraphylo.model.tree import Tree

V = TypeVar("V")
FEWEST_IN_SIGHT = 2
_lock = threading.Lock()


def reshaped(facts: BranchFacts, style: TreeStyle) -> tuple[BranchFacts, list[int]]:
    """The facts of the tree to draw, and for each of its nodes the node of `facts` that it was.

    Where a hidden species leaves two branches in a row, their lengths and events add up, and the lower one
    gives the support. The length of a collapsed branch goes to its children, and its events are not drawn.
    """
    tree, hidden = facts.tree, set(style.hidden)
    leaves = np.flatnonzero(tree.label >= 0).tolist()
    tips = [node for node in leaves if facts.species[tree.label[node]] not in hidden]
    tips = tips if len(tips) >= FEWEST_IN_SIGHT else leaves
    strength = np.ones(len(tree)) if facts.strength is None else np.nan_to_num(facts.strength)
    weak = {node for node in tree.clades() if strength[node] < style.collapse_below}
    if tips == leaves and not weak:
        return facts, list(range(len(tree)))
    with _toytree(tree.children, tree.root, np.ones(len(tree))) as toy:
        wanted = set(tips)
        # In place, as its copies recurse deeply.
        toy.mod.prune(*(node for node in toy if _number(node) in wanted), inplace=True)
        forks = {_number(node) for node in toy}
        toy.mod.collapse_nodes(*(node for node in toy if _number(node) in weak), inplace=True)
        kept = sorted(_number(node) for node in toy)

    new = {node: at for at, node in enumerate(kept)}
    paths = [_path_up(tree, node, new) if node != kept[-1] else [node] for node in kept]
    joined = [
        path[: next((at for at in range(1, len(path)) if path[at] in forks), len(path))] for path in paths
    ]
    parent = [*(new[int(tree.parent[path[-1]])] for path in paths[:-1]), -1]
    same_root = kept[-1] == tree.root

    def moved(by_node: Mapping[int, V]) -> dict[int, V]:
        return {new[node]: value for node, value in by_node.items() if node in new}

    def summed(column: Any, parts: list[list[int]]) -> Any:
        return np.array([column[part].sum() for part in parts])

    return replace(
        facts,
        tree=Tree.from_parents(parent, tree.label[kept]),
        keys=[facts.keys[node] for node in kept],
        values={kind: [column[node] for node in kept] for kind, column in facts.values.items()},
        counts={k: summed(c, joined) if k in EVENTS else c[kept] for k, c in facts.counts.items()},
        strength=strength[kept],
        calls=moved(facts.calls),
        reasons=moved(facts.reasons),
        verdicts=moved(facts.verdicts),
        root_label=facts.root_label * same_root,
        root_given=facts.root_given and same_root,
        root_region=frozenset(at for at, part in enumerate(joined) if facts.root_region.intersection(part)),
        other_roots=moved({node: s for node, s in facts.other_roots.items() if node != kept[-1]}),
        length=None if facts.length is None else summed(facts.length, paths),
    ), kept


def unrooted_places(children: Sequence[Sequence[int]], centre: int, length: Floats) -> dict[int, complex]:
    """Where each node goes, with equal daylight between the subtrees that meet at a node."""
    with _toytree(children, centre, length) as toy:
        mark = toy.draw(layout="unrooted", use_edge_lengths=True, tip_labels=False)[2]
        return {_number(node): complex(*mark.ntable[node.idx]) for node in toy}


def _path_up(tree: Tree, node: int, stops: Mapping[int, int]) -> list[int]:
    path = [node]
    while (above := int(tree.parent[path[-1]])) not in stops:
        path.append(above)
    return path


def _number(node: Any) -> int:
    return int(node.name[1:])


@contextmanager
def _toytree(children: Sequence[Sequence[int]], root: int, length: Floats) -> Iterator[Any]:
    """The tree with numbers for names, as toytree's parser trips over those of users."""
    written: dict[int, str] = {}
    for node in reversed(drawing_order(children, root)):
        inner = ",".join(written.pop(child) for child in children[node])
        written[node] = f"({inner})" * bool(inner) + f"n{node}:{length[node]:.9f}"
    # Its import is not safe from two threads at once, and its parser recurses once for each level.
    with _lock:
        import toytree

        sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + 2 * len(children)))
        yield toytree.io.parse_newick_string(written[root] + ";", internal_labels="name")
