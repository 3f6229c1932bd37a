"""Annealing over binary trees by pruning and regrafting. A heuristic.

An inner node *earns* the sum of gains between its two sides if that is positive (a speciation), and else
nothing (a duplication). The tree that earns most is an optimal editing.

A tree on n leaves is an array `kids` with the two children of each node. Leaves come first. The last row is
for a node above the root, which has the root as both children, so that the root is no special case.
"""

from __future__ import annotations

import numpy as np

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Bools, Floats, Ints

Whole = int | np.int64
"""Kernels widen unsigned node numbers to this, since mixed signs would make Numba compute in floats."""

_LEAVES_PER_MOVE = 24
"""Larger subtrees are moved less often while the tree is warm, since their gains take long to add up."""


def as_tree(children: Ints) -> Ints:
    """The tree whose node n + i has the children in row i, and whose root is last."""
    size = len(children) + 1
    kids = np.zeros((2 * size, 2), np.uint32)
    kids[size:-1] = children
    kids[-1] = 2 * size - 2
    return kids


def anneal(gain: Floats, tree: Ints, temperatures: Floats, seed: int) -> tuple[Ints, float]:
    """The best tree met, and its earnings. One O(n²) sweep over all subtrees at each temperature."""
    best = tree.copy()
    return best, _anneal(gain, best, temperatures, seed)


def cograph_of(gain: Floats, tree: Ints) -> Bools:
    """The adjacency matrix that a tree stands for."""
    adjacency = np.zeros(gain.shape, bool)
    _join_sides(tree, _crossing(gain, tree), adjacency)
    return adjacency


@kernel
def _anneal(gain: Floats, best: Ints, temperatures: Floats, seed: int) -> float:
    np.random.seed(seed)
    size, top = len(gain), len(best) - 1
    kids, cross = best.copy(), _crossing(gain, best)
    parent, nodes = np.zeros(top + 1, np.uint32), np.zeros(top + 1, np.uint32)
    pull, score = np.zeros(top + 1, np.float64), np.zeros(top + 1, np.float64)
    earned, places = 0.0, np.zeros(top + 1, np.float64)
    for node in range(size, top + 1):
        parent[kids[node, 0]] = parent[kids[node, 1]] = node
        earned += max(0.0, cross[node])
    most = earned
    for temperature in temperatures:
        for moved in range(top):
            if parent[moved] == top:
                continue
            leaves = _list_leaves(kids, moved, nodes)
            if temperature > 0 and leaves * np.random.random() > _LEAVES_PER_MOVE:
                continue
            _add_rows(gain, nodes[:leaves], pull)
            earned += _move(kids, parent, cross, moved, temperature, nodes, pull, score, places)
            if earned > most:
                most = earned
                for node in range(size, top + 1):
                    best[node, 0], best[node, 1] = kids[node, 0], kids[node, 1]
    return most


@kernel
def _move(
    kids: Ints,
    parent: Ints,
    cross: Floats,
    moved: int,
    temperature: float,
    nodes: Ints,
    pull: Floats,
    score: Floats,
    places: Floats,
) -> float:
    """Prune the subtree `moved`, whose gain with each leaf is `pull`, and regraft it. Returns the profit."""
    joint = np.int64(parent[moved])
    sibling = np.int64(kids[joint, 0]) + np.int64(kids[joint, 1]) - moved
    _replace(kids, parent, joint, sibling)
    inner = _add_up(kids, nodes, pull)
    _shift_ancestors(kids, parent, cross, pull, sibling, -1.0)
    best = _score_places(kids, cross, nodes[:inner], pull, score, places)
    drawn = _draw(places[: 2 * inner + 1], best, temperature)
    place = np.int64(kids[nodes[drawn >> 1], drawn & 1] if drawn < 2 * inner else kids[-1, 0])
    _shift_ancestors(kids, parent, cross, pull, place, 1.0)
    _replace(kids, parent, place, joint)
    kids[joint, 0], kids[joint, 1], cross[joint], parent[place] = place, moved, pull[place], joint
    return score[place] - score[sibling]


@kernel
def _add_rows(gain: Floats, leaves: Ints, pull: Floats) -> None:
    for column in range(len(gain)):
        pull[column] = 0.0
    for leaf in leaves:
        row = gain[leaf]
        for column in range(len(row)):
            pull[column] += row[column]


@kernel
def _add_up(kids: Ints, nodes: Ints, pull: Floats) -> Whole:
    """List the inner nodes from the root down, count them, and sum `pull` from the leaves up."""
    size = len(kids) // 2
    nodes[0] = kids[-1, 0]
    done, count = np.uint64(0), np.uint64(nodes[0] >= size)
    while done < count:
        left, right = kids[nodes[done], 0], kids[nodes[done], 1]
        # A leaf is written too and then overwritten, which spares the processor a branch it cannot predict.
        nodes[count] = left
        count += np.uint64(left >= size)
        nodes[count] = right
        count += np.uint64(right >= size)
        done += np.uint64(1)
    for i in range(np.int64(count) - 1, -1, -1):
        node = nodes[np.uint64(i)]
        pull[node] = pull[kids[node, 0]] + pull[kids[node, 1]]
    return np.int64(count)


@kernel
def _score_places(
    kids: Ints, cross: Floats, inner: Ints, pull: Floats, score: Floats, places: Floats
) -> float:
    """What grafting above each node would earn, and the most of that.

    `score` is by node. `places` lists the same for the two children of each of `inner`, and then the root.
    """
    root = kids[-1, 0]
    best = score[root] = places[2 * len(inner)] = _positive(pull[root])
    for i in range(len(inner)):
        node = inner[i]
        left, right, crossing = kids[node, 0], kids[node, 1], cross[node]
        to_left, to_right = pull[left], pull[right]
        above = score[node] - (_positive(pull[node]) + _positive(crossing))
        on_left = above + (_positive(crossing + to_right) + _positive(to_left))
        on_right = above + (_positive(crossing + to_left) + _positive(to_right))
        score[left] = places[2 * i] = on_left
        score[right] = places[2 * i + 1] = on_right
        higher = on_left if on_left > on_right else on_right
        best = best if best > higher else higher
    return best


@kernel
def _draw(places: Floats, best: float, temperature: float) -> int:
    """Draw a place by softmax, with (1 + x/8)⁸ for eˣ: it is quick, and the same on every computer."""
    slope = 1 / (8 * temperature) if temperature else 1e300
    for i in range(len(places)):
        odds = _positive(1 + (places[i] - best) * slope)
        odds *= odds
        odds *= odds
        places[i] = odds * odds
    total = 0.0
    for i in range(len(places)):
        total += places[i]
        places[i] = total
    due, low, high = total * np.random.random(), 0, len(places) - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if places[middle] > due else (middle + 1, high)
    return low


@kernel
def _positive(value: float) -> float:
    return value if value > 0 else 0.0


@kernel
def _shift_ancestors(kids: Ints, parent: Ints, cross: Floats, pull: Floats, node: Whole, sign: float) -> None:
    """Account for the moved subtree arriving beside `node`, or leaving."""
    while parent[node] != len(kids) - 1:
        above = np.int64(parent[node])
        cross[above] += sign * pull[np.int64(kids[above, 0]) + np.int64(kids[above, 1]) - node]
        node = above


@kernel
def _replace(kids: Ints, parent: Ints, old: Whole, new: Whole) -> None:
    parent[new] = parent[old]
    for side in range(2):
        if kids[parent[old], side] == old:
            kids[parent[old], side] = new


@kernel
def _list_leaves(kids: Ints, node: Whole, leaves: Ints) -> int:
    """Write the leaves under `node` to the start of `leaves`, and count them."""
    size = len(kids) // 2
    leaves[0], done, count = node, 0, 1
    while done < count:
        inner = leaves[done]
        if inner < size:
            done += 1
        else:
            leaves[done], leaves[count] = kids[inner, 0], kids[inner, 1]
            count += 1
    return count


@kernel
def _crossing(gain: Floats, kids: Ints) -> Floats:
    """The sum of gains between the two sides of each node."""
    cross = np.zeros(len(kids), np.float64)
    left, right = np.zeros(len(gain), np.uint32), np.zeros(len(gain), np.uint32)
    for node in range(len(gain), len(kids) - 1):
        others = right[: _list_leaves(kids, np.int64(kids[node, 1]), right)]
        for a in left[: _list_leaves(kids, np.int64(kids[node, 0]), left)]:
            for b in others:
                cross[node] += gain[a, b]
    return cross


@kernel
def _join_sides(kids: Ints, cross: Floats, adjacency: Bools) -> None:
    left, right = np.zeros(len(adjacency), np.uint32), np.zeros(len(adjacency), np.uint32)
    for node in range(len(adjacency), len(kids) - 1):
        if cross[node] > 0:
            others = right[: _list_leaves(kids, np.int64(kids[node, 1]), right)]
            for a in left[: _list_leaves(kids, np.int64(kids[node, 0]), left)]:
                for b in others:
                    adjacency[a, b] = adjacency[b, a] = True
