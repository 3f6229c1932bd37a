"""Hill climbing on a binary gene tree, for few edits of the pairs and few events in the species tree.

A tree on n genes has the leaves 0..n-1 and the inner nodes n..2n-2, each after its children at the start.
Each inner node takes its better event: as a speciation it earns the gains of the pairs that it parts, and
either way it pays for the duplication and the losses that its place in the species tree implies.
"""

from __future__ import annotations

import numpy as np

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Bools, Ints

MOST_EVENTS = 3
"""No node pays for more events than this: past that, one transfer is the better explanation."""

_MAX_SWEEPS = 20
# Work is counted in sums updated, about a nanosecond each, and bounds the time for thousands of genes.
_MAX_WORK, _WORK_PER_GRAFT = 8_000_000_000, 25
# In larger families, the sweeps after the first move only subtrees that hang on an event.
_SMALL = 64


@kernel
def _mixed(value: np.uint64) -> np.uint64:
    value = (value + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    value = (value ^ value >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    return value ^ value >> np.uint64(32)


@kernel
def weigh_and_hash(
    parent: Ints, species: Ints, duplication: Bools, codes: Ints, vote: int, banned: int, shape: Ints
) -> None:
    """Finish the `codes` of a tree in postorder, and set each node's `shape` to a hash that ignores names.

    Two genes of one species are `banned`. With a `vote`, the lower codes count half, and a speciation adds
    the vote. `species` is -1 at inner nodes.
    """
    size = len(codes)
    leaf, start, stop = np.zeros(size, np.int64), np.full(len(parent), size), 0
    for node in range(len(parent)):
        if species[node] >= 0:
            leaf[stop], start[node], shape[node] = node, stop, species[node]
            codes[stop, stop] = banned
            stop += 1
        above = parent[node]
        if above >= 0:
            start[above] = min(start[above], start[node])
            for one in range(start[node], stop):
                for other in range(start[above], start[node]):
                    code = codes[one, other]
                    if species[leaf[one]] == species[leaf[other]]:
                        code = banned
                    elif vote and code < banned:
                        code = code // 2 + (0 if duplication[above] else vote)
                    codes[one, other] = codes[other, one] = code
    colour = np.zeros(size, np.uint64)
    for _ in range(3):
        for one in range(size):
            colour[one] = _mixed(shape[leaf[one]])
        for one in range(size):
            total = _mixed(colour[one])
            for other in range(size):
                total += colour[other] * np.uint64(codes[one, other])
            shape[leaf[one]] = total
    for node in range(len(parent) - 1):
        shape[parent[node]] += _mixed(shape[node] + np.uint64(duplication[node]))


@kernel
def make_binary(children: Ints, ancestor: Ints, parent: Ints, child: Ints, place: Ints) -> None:
    """Resolve a tree as the species tree does, into the `parent` and `child` that `climb` takes.

    `children` counts those of each node in postorder. Siblings must be sorted by their places, of which
    `place` has the leaves'.
    """
    size = len(parent) // 2
    stack, height = np.zeros(size, np.int64), np.zeros(2 * size, np.int64)
    top, leaves, new = 0, 0, size
    for count in children:
        if count == 0:
            stack[top], top, leaves = leaves, top + 1, leaves + 1
            continue
        bottom, stop = top - count, top
        top = bottom
        for at in range(bottom, stop):
            stack[top], top = stack[at], top + 1
            while top - bottom > 1:
                left, right = stack[top - 2], stack[top - 1]
                both = ancestor[place[left], place[right]]
                if at + 1 < stop:
                    # Equals pair off evenly, as a move costs in proportion to the depth of the tree.
                    later = ancestor[place[right], place[stack[at + 1]]]
                    if both > later or (both == later and height[left] > height[right]):
                        break
                child[new, 0], child[new, 1], place[new] = left, right, both
                parent[left] = parent[right] = new
                height[new] = max(height[left], height[right]) + 1
                stack[top - 2], top, new = new, top - 1, new + 1
    parent[new - 1], child[new, 0] = new, new - 1


@kernel
def _earnings(gain: int, a: int, b: int, ancestor: Ints, level: Ints, price: int) -> tuple[int, int]:
    """What a node earns as a speciation and as a duplication, with children at the species nodes a and b.

    `level` has each species node's depth, and whether it is a polytomy.
    """
    both = ancestor[a, b]
    down_a, down_b = level[a, 0] - level[both, 0], level[b, 0] - level[both, 0]
    duplication = -price * min(1 + down_a + down_b, MOST_EVENTS)
    if (down_a == 0 or down_b == 0) and not level[both, 1]:
        # Orthologs that contradict the species tree may stay, but need as much explaining as paralogs.
        return gain + duplication, duplication
    return gain - price * min(max(down_a - 1, 0) + max(down_b - 1, 0), MOST_EVENTS), duplication


@kernel
def _descend(top: int, child: Ints, order: Ints) -> int:
    """List the subtree of `top` in `order`, parents first, and return its number of nodes."""
    order[0] = top
    done, count = 0, 1
    while done < count:
        node = order[done]
        done += 1
        if child[node, 0] >= 0:
            order[count], order[count + 1] = child[node, 0], child[node, 1]
            count += 2
    return count


@kernel
def _load_gains(node: int, codes: Ints, worth: Ints, sums: Ints, gain: Ints) -> None:
    """Set `gain` of each leaf to its total gain with the leaves under `node`."""
    size = len(codes)
    if node < size:
        for other in range(size):
            gain[other] = worth[codes[node, other]]
    else:
        for other in range(size):
            gain[other] = sums[node - size, other]


@kernel
def _add_gains(node: int, stop: int, sign: int, parent: Ints, gain: Ints, sums: Ints) -> int:
    """Add `sign` times the leaves' `gain` to `node` and its ancestors below `stop`. Returns the work done."""
    size, work = len(sums), 0
    while node != stop:
        for other in range(size):
            sums[node - size, other] += sign * gain[other]
        node = parent[node]
        work += size
    return work


@kernel
def _replace(old: int, new: int, parent: Ints, child: Ints) -> None:
    """Hang `new` where `old` hangs. The root hangs under one extra node, the last."""
    above = parent[old]
    child[above, 0 if child[above, 0] == old else 1] = new
    parent[new] = above


@kernel
def _update_above(
    node: int, sign: int, parent: Ints, child: Ints, gain: Ints, parted: Ints, place: Ints, ancestor: Ints
) -> None:
    """Bring the ancestors of `node` up to date after the moving subtree joined it (1) or left it (-1)."""
    while parent[node] != len(parent) - 1:
        above = parent[node]
        other = child[above, 0] + child[above, 1] - node
        parted[above] += sign * gain[other]
        place[above] = ancestor[place[node], place[other]]
        node = above


@kernel
def _best_graft(
    moving: int, home: int, count: int, order: Ints, child: Ints, gain: Ints, parted: Ints, place: Ints,
    change: Ints, ancestor: Ints, level: Ints, price: int,
) -> int:  # fmt: skip
    """The node above which the subtree earns most. `change` is what its ancestors would earn more."""
    own = place[moving]
    best, most, at_home = home, -(1 << 62), 0
    change[order[0]] = 0
    for position in range(count):
        node = order[position]
        total = change[node] + max(_earnings(gain[node], place[node], own, ancestor, level, price))
        if total > most:
            best, most = node, total
        if node == home:
            at_home = total
        if child[node, 0] >= 0:
            left, right = child[node, 0], child[node, 1]
            a, b = place[left], place[right]
            rest = change[node] - max(_earnings(parted[node], a, b, ancestor, level, price))
            to_left = _earnings(parted[node] + gain[right], ancestor[a, own], b, ancestor, level, price)
            to_right = _earnings(parted[node] + gain[left], a, ancestor[b, own], ancestor, level, price)
            change[left], change[right] = rest + max(to_left), rest + max(to_right)
    return best if most > at_home else home


@kernel
def climb(
    parent: Ints,
    child: Ints,
    place: Ints,
    codes: Ints,
    worth: Ints,
    ancestor: Ints,
    level: Ints,
    price: int,
) -> Bools:
    """Move subtrees, in place, while that earns more, and return which nodes are speciations.

    A pair gains `worth[codes[x, y]]`. A duplication or a loss costs `price`. A heuristic: the result is at
    best a local optimum. One sweep over all subtrees costs O(n²), and each move O(n · depth).
    """
    size, hook = len(codes), len(parent) - 1
    order = np.zeros(hook, np.int64)
    gain = np.zeros(hook, np.int64)
    parted = np.zeros(hook, np.int64)
    change = np.zeros(hook, np.int64)
    sums = np.zeros((size, size), np.int64)
    for node in range(size, hook):
        place[node] = ancestor[place[child[node, 0]], place[child[node, 1]]]
        for side in (1, 0):
            _load_gains(child[node, side], codes, worth, sums, gain)
            _add_gains(node, parent[node], 1, parent, gain, sums)
        for position in range(_descend(child[node, 1], child, order)):
            if order[position] < size:
                parted[node] += gain[order[position]]

    quiet = work = 0
    for step in range(_MAX_SWEEPS * hook):
        moving = step % hook
        joint = parent[moving]
        quiet += 1
        if quiet > hook or work > _MAX_WORK:
            break
        if joint == hook:
            continue
        if step >= hook and size > _SMALL:
            a, b = place[child[joint, 0]], place[child[joint, 1]]
            if max(_earnings(parted[joint], a, b, ancestor, level, price)) == parted[joint]:
                continue
        side = 1 if child[joint, 0] == moving else 0
        home = child[joint, side]
        _load_gains(moving, codes, worth, sums, gain)
        _replace(joint, home, parent, child)
        count = _descend(child[hook, 0], child, order)
        for position in range(count - 1, -1, -1):
            node = order[position]
            if node >= size:
                gain[node] = gain[child[node, 0]] + gain[child[node, 1]]
        _update_above(home, -1, parent, child, gain, parted, place, ancestor)
        target = _best_graft(
            moving, home, count, order, child, gain, parted, place, change, ancestor, level, price
        )
        work += _WORK_PER_GRAFT * count
        former = parent[home]
        _replace(target, joint, parent, child)
        child[joint, side], parent[target] = target, joint
        parted[joint], place[joint] = gain[target], ancestor[place[target], place[moving]]
        _update_above(joint, 1, parent, child, gain, parted, place, ancestor)
        if target != home:
            quiet = 0
            # The joint may now lie on the path above its former place, so its sums are made anew after that.
            work += _add_gains(former, hook, -1, parent, gain, sums)
            _load_gains(target, codes, worth, sums, sums[joint - size])
            work += _add_gains(joint, hook, 1, parent, gain, sums)

    speciation = np.zeros(hook, np.bool_)
    for node in range(size, hook):
        earned = _earnings(parted[node], place[child[node, 0]], place[child[node, 1]], ancestor, level, price)
        speciation[node] = earned[0] >= earned[1]
    return speciation
