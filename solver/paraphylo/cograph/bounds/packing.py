"""A quick lower bound: induced P4s that share out the weights of their pairs.

Every editing changes a pair of each P4. A packing that proves an editing optimal must use up the edited pairs
and hold only one of them in each P4, so such P4s are packed first. Banned and locked pairs never run out.
"""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from paraphylo.cograph.core import Core
from paraphylo.cograph.hashing import Hashes
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Bools, Floats, Ints


def packing_bound(core: Core, adjacency: Bools) -> float:
    """A lower bound, guided by the editing to `adjacency`. O(n²/64) for each edit, and mostly far less."""
    edited = adjacency != core.edges
    edits = np.argwhere(np.triu(edited))
    left = core.weight.copy()
    total = 0.0
    for usable in (~edited, True):
        free = (left > 0) & usable
        total += _pack(_as_bits(np.stack([free & ~core.edges, free & core.edges])), core.edges, edits, left)
    return total


def _as_bits(matrices: Bools) -> Hashes:
    size = matrices.shape[-1]
    packed = np.zeros((2, size, 8 * ((size + 63) // 64)), np.uint8)
    packed[:, :, : (size + 7) // 8] = np.packbits(matrices, axis=2, bitorder="little")
    return packed.view("<u8")


@kernel
def _pack(bits: Hashes, edges: Bools, edits: Ints, left: Floats) -> float:
    """Pack P4s through each edit, from the non-edges `bits[0]` and edges `bits[1]` with weight `left`."""
    total = 0.0
    four = np.zeros(4, np.int64)
    for i in range(len(edits)):
        u, v = edits[i, 0], edits[i, 1]
        # The complement of a P4 is a P4, so a non-edge is handled as an edge of the complement.
        same, other = bits[np.int64(edges[u, v])], bits[1 - np.int64(edges[u, v])]
        while left[u, v] > 0 and (_extend(same, other, u, v, four) or _extend(same, other, v, u, four)):
            total += _use_up(bits, left, four)
    return total


@kernel
def _extend(same: Hashes, other: Hashes, u: int, v: int, four: Ints) -> bool:
    """Find a path a-u-v-b or b-a-u-v, and write its vertices to `four`."""
    for word in range(same.shape[1]):
        beside = same[u, word] & other[v, word]
        while beside:
            a = 64 * word + np.int64(trailing_zeros(beside))
            beside &= beside - np.uint64(1)
            for far in range(same.shape[1]):
                ends = other[u, far] & ((same[v, far] & other[a, far]) | (other[v, far] & same[a, far]))
                if ends:
                    four[0], four[1], four[2], four[3] = u, v, a, 64 * far + np.int64(trailing_zeros(ends))
                    return True
    return False


@kernel
def _use_up(bits: Hashes, left: Floats, four: Ints) -> float:
    share = np.inf
    for i in range(4):
        for j in range(i):
            share = min(share, left[four[i], four[j]])
    for a in four:
        for b in four:
            left[a, b] -= share
            if left[a, b] <= 0:
                for kind in range(2):
                    bits[kind, a, b >> 6] &= ~(np.uint64(1) << np.uint64(b & 63))
    return share
