"""The pairs that an orthology search probably missed, which the robust method adds before editing."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from paraphylo import limits
from paraphylo.cograph.passes.batch import Batch, Cutter
from paraphylo.cograph.recognition import cotrees, fingerprints
from paraphylo.forests import runs
from paraphylo.jobs.workers import Workers
from paraphylo.kernel import kernel
from paraphylo.methods.choice import Method
from paraphylo.model.arrays import Ints
from paraphylo.model.relation import Relation, pair_codes
from paraphylo.progress import Progress
from paraphylo.settings import MethodName

R = TypeVar("R")

_BATCH_PAIRS = 400_000
NO_PAIRS = np.empty((0, 2), np.int32)


@dataclass(frozen=True, eq=False)
class Gaps:
    """The (k, 2) `pairs` to add. A `complete` relation has none, because its missing pairs are paralogs."""

    pairs: Ints
    complete: bool = False


def find_gaps(relation: Relation, method: Method, workers: Workers, progress: Progress) -> Gaps:
    """The pairs of a family in which neither gene has an ortholog in the other's species.

    A family with more gaps than pairs is a chain of unrelated genes, and is left alone. So are pairs read
    off gene trees, which miss nothing. They are known by two signs that missed hits would spoil: every family
    is a cograph, and no more families have gaps than have two genes of a species. O(genes²) per family.
    """
    if method.name == MethodName.PUBLISHED or not len(relation):
        return Gaps(NO_PAIRS, complete=True)
    progress.stage("Looking for missed pairs")
    components = relation.components(progress)
    limits.check_family(len(components[0]), relation.genes.ids[components[0][0]])
    cutter = Cutter(relation, components, NO_PAIRS, seed=0)
    groups = runs(np.array([len(members) ** 2 + 100 for members in components]), _BATCH_PAIRS)

    def over_batches(job: Callable[[Batch], R], stage: str) -> Iterator[R]:
        progress.stage(stage, len(groups))
        # A few batches at a time, so that the relation is never copied whole.
        for start in range(0, len(groups), 4 * workers.count):
            wave = [cutter.batch(np.array(group)) for group in groups[start : start + 4 * workers.count]]
            yield from workers.map(job, wave, progress)

    found, excess = [], 0
    for group, (pairs, more) in zip(groups, over_batches(_survey, "Looking for missed pairs"), strict=True):
        found.append(np.concatenate(components[group.start : group.stop])[pairs])
        excess += more
    if excess <= 0 and all(over_batches(_are_cographs, "Checking whether the pairs are complete")):
        return Gaps(NO_PAIRS, complete=True)
    # In order, they merge with the relation fast enough for a cancel not to wait.
    codes = np.sort(pair_codes(np.concatenate(found)))
    return Gaps(np.column_stack([codes >> 32, codes]).astype(np.int32))


def _are_cographs(batch: Batch) -> bool:
    trees = cotrees(fingerprints(len(batch.whole), batch.whole.edges), batch.starts)
    return bool(np.diff(trees.offsets).all())


def _survey(batch: Batch) -> tuple[Ints, int]:
    """The gaps, and how many more families have gaps than have two genes of a species."""
    pairs, starts = batch.whole.pairs, batch.starts.astype(np.int64)
    # A family's genes are sorted by species, so each run of one species gets one number.
    begins = np.append(True, batch.whole.species[1:] != batch.whole.species[:-1])
    begins[starts[:-1]] = True
    species = np.cumsum(begins) - 1
    gaps = np.empty_like(pairs)
    count, with_gaps = _list_gaps(starts, np.searchsorted(pairs[:, 0], starts), species, pairs, gaps)
    return gaps[:count], with_gaps - int(np.logical_or.reduceat(~begins, starts[:-1]).sum())


@kernel
def _list_gaps(starts: Ints, pair_starts: Ints, species: Ints, pairs: Ints, gaps: Ints) -> tuple[int, int]:
    """Write the gaps of each family into `gaps`. Returns their number, and that of families with any."""
    count = with_gaps = 0
    for family in range(len(starts) - 1):
        low, high = starts[family], starts[family + 1]
        own = species[low:high] - species[low]
        meets = np.zeros((high - low, own[-1] + 1), np.bool_)
        for x in range(high - low):
            meets[x, own[x]] = True
        for row in range(pair_starts[family], pair_starts[family + 1]):
            x, y = pairs[row, 0] - low, pairs[row, 1] - low
            meets[x, own[y]] = meets[y, own[x]] = True
        found, room = 0, pair_starts[family + 1] - pair_starts[family]
        for x in range(high - low):
            for y in range(x + 1, high - low):
                if not (meets[x, own[y]] or meets[y, own[x]]):
                    if found < room:
                        gaps[count + found, 0], gaps[count + found, 1] = low + x, low + y
                    found += 1
        with_gaps += found > 0
        count += found if found <= room else 0
    return count, with_gaps
