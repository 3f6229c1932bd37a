"""The top of the modular decomposition: the parts of a graph that unions and joins do not take apart."""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from paraphylo.cograph.hashing import Hashes
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Ints

SMALLEST_PRIME = 4


def prime_parts(bits: Hashes) -> list[Ints]:
    """The sorted vertices of each largest part that is connected, and whose complement is connected too.

    Pairs between parts need no edit, whatever their confidences and locks: any editing restricted to a part
    is an editing of it, and unions and joins of cographs are cographs. O(n²/64) for each level of the cotree.
    """
    order = np.arange(len(bits))
    return [np.sort(order[low:high]) for low, high in _split_all(bits, order).tolist()]


@kernel
def _split_all(bits: Hashes, order: Ints) -> Ints:
    """Rearrange `order` so that each prime part is a run, and list these runs."""
    pending, found = np.zeros((len(order) + 1, 2), np.int64), np.zeros((len(order), 2), np.int64)
    ends = np.zeros(len(order), np.int64)
    pending[0, 1] = len(order)
    waiting, count = 1, 0
    while waiting:
        waiting -= 1
        low, high = pending[waiting, 0], pending[waiting, 1]
        pieces = _components(bits, np.uint64(0), order[low:high], ends)
        if pieces == 1:
            pieces = _components(bits, ~np.uint64(0), order[low:high], ends)
        if pieces == 1 and high - low >= SMALLEST_PRIME:
            found[count, 0], found[count, 1] = low, high
            count += 1
            continue
        first = low
        for piece in range(pieces):
            if low + ends[piece] - first >= SMALLEST_PRIME:
                pending[waiting, 0], pending[waiting, 1] = first, low + ends[piece]
                waiting += 1
            first = low + ends[piece]
    return found[:count]


@kernel
def _components(bits: Hashes, invert: np.uint64, vertices: Ints, ends: Ints) -> int:
    """Sort `vertices` by component of the graph, or of its complement. Fills `ends`, and counts them."""
    unseen = np.zeros(bits.shape[1], np.uint64)
    for vertex in vertices:
        unseen[vertex >> 6] |= np.uint64(1) << np.uint64(vertex & 63)
    done = listed = pieces = 0
    for first in range(len(unseen)):
        while unseen[first]:
            vertices[listed] = 64 * first + np.int64(trailing_zeros(unseen[first]))
            unseen[first] &= unseen[first] - np.uint64(1)
            listed += 1
            while done < listed < len(vertices):
                for word in range(first, len(unseen)):
                    reached = (bits[vertices[done], word] ^ invert) & unseen[word]
                    unseen[word] ^= reached
                    while reached:
                        vertices[listed] = 64 * word + np.int64(trailing_zeros(reached))
                        reached &= reached - np.uint64(1)
                        listed += 1
                done += 1
            ends[pieces] = listed
            pieces += 1
    return pieces
