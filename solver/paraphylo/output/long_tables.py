"""The tables that can have a hundred million rows. They are written in blocks, and never held whole."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from paraphylo.cancellation import abandonable, paced
from paraphylo.files import PathLike, atomic_bytes
from paraphylo.formats.pairs.pair_table import HEADER
from paraphylo.formats.text.tables import cell_text, write_lines
from paraphylo.model.pairs import ortholog_pair_blocks
from paraphylo.model.relation import Genes
from paraphylo.model.result import Result
from paraphylo.model.tree import Forest
from paraphylo.output.summary import number
from paraphylo.output.tables import yes_no
from paraphylo.progress import Progress

_BLOCK_ROWS = 2**15


def write_orthologs(path: PathLike, genes: Genes, trees: Forest, progress: Progress) -> None:
    """The ortholog pairs of `trees` as a pair table in TSV, family by family."""
    species = [cell_text(name) for name in genes.species]
    named = zip(genes.species_of.tolist(), genes.ids, strict=True)
    names = [f"{species[own]}\t{cell_text(gene)}".encode() for own, gene in paced(named, progress)]
    partners = np.array(names, object)
    with atomic_bytes(path) as out:
        out.write("\t".join(HEADER).encode() + b"\n")
        for block in ortholog_pair_blocks(trees):
            for start in range(0, len(block), _BLOCK_ROWS):
                progress.check()
                a, b = block[start : start + _BLOCK_ROWS].T
                # All rows of one gene begin alike, so one join makes them.
                starts, ends = np.flatnonzero(np.diff(a, prepend=-1)), partners[b].tolist()
                rows: list[bytes] = []
                for gene, (low, high) in zip(
                    a[starts].tolist(), pairwise([*starts.tolist(), len(a)]), strict=True
                ):
                    beginning = names[gene] + b"\t"
                    rows += beginning, (b"\n" + beginning).join(ends[low:high]), b"\n"
                out.write(b"".join(rows))


def write_triples(path: PathLike, result: Result, progress: Progress) -> None:
    """Each triple (ab|c) that some family gives, and whether the species tree displays it."""
    _write_triples(path, _triple_blocks(result, closure=False), progress)


def write_closure(path: PathLike, result: Result, progress: Progress) -> None:
    """The kept triples and all that follow from them, in the same columns."""
    _write_triples(path, _triple_blocks(result, closure=True), progress)


def _write_triples(path: PathLike, blocks: Iterator[str], progress: Progress) -> None:
    # The first block may have to wait for Numba to load or compile.
    lines = iter(lambda: abandonable(lambda: next(blocks, ""), progress), "")
    write_lines(path, ("species_a", "species_b", "species_c", "weight", "kept"), lines)


def _triple_blocks(result: Result, closure: bool) -> Iterator[str]:
    from paraphylo.trees.closure import implied_triples
    from paraphylo.trees.support import displayed
    from paraphylo.triples.table import listed

    if result.fit is None:
        return
    tree = result.fit.tree
    names = _cells(map(cell_text, result.genes.species), "\t")
    answers = _cells(map(yes_no, (False, True)), "\n")
    for abc, weights in implied_triples(result.triples, tree) if closure else listed(result.triples):
        distinct, which = np.unique(weights, return_inverse=True)
        amounts = _cells((str(number(weight)) for weight in distinct.tolist()), "\t")
        kept = displayed(tree, abc) == 0
        yield _rows(*names[abc.T], amounts[which], answers[kept.astype(np.intp)])


def _cells(texts: Iterable[str], end: str) -> np.ndarray:
    return np.array([text + end for text in texts], object)


def _rows(*columns: np.ndarray) -> str:
    """The rows of columns of `_cells`, without the last line end."""
    return "".join(np.stack(columns, axis=1).ravel().tolist())[:-1]
