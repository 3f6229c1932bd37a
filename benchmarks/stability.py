"""The combined method on the real data with each chosen constant moved, and on subsets of the species."""

from collections import Counter
from collections.abc import Iterator, Mapping
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy import SETS, Row, dataset_of, gene_trees_of, judged, run
from benchmarks.harness import DATA, write_csv
from paraphylo import constants
from paraphylo.branches.judge import judge_tree
from paraphylo.branches.tally import Tally
from paraphylo.jobs.workers import Workers
from paraphylo.methods.combined import fit_gene_trees, with_genes
from paraphylo.methods.lengths import branch_lengths
from paraphylo.model.dataset import Dataset
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Forest, NamedTree
from paraphylo.progress import Progress
from paraphylo.settings import Settings

Inputs = Mapping[str, tuple[Genes, Forest]]

AROUND = {
    "QUARTET_LEAD": (0.6, 0.7),
    "ATTRACTED_LEAD": (0.77, 0.85),
    "SECOND_SIGNAL": (0.1, 0.2),
    "ABOUT_AS_LONG": (0.7, 0.9),
    "POLYTOMY_ODDS": (3, 30),
    "RATE_CONTRAST": (0.2, 0.45),
    "WILD_RATE_CONTRAST": (0.35, 0.7),
    "REDUCTION_POWER": (1.5, 3),
    "LIKELY_WEIGHT": (4, 16),
    "UNDATED": (0.03, 0.3),
    "MISLEADING": (0.05, 0.2),
}


def _judged(name: str, genes: Genes, trees: Forest, species: list[int]) -> Row:
    """The paralogs alone bear on no call, so they are left out."""
    steps = Workers(), Progress()
    trees = with_genes(trees, np.isin(genes.species_of, species))
    evidence, triples, fit = fit_gene_trees(trees, Dataset(genes), species, Settings(), *steps)
    assert fit and evidence.gene_trees
    length = branch_lengths(evidence.gene_trees, genes.species_of, fit.tree, *steps)
    silent = Tally(*np.zeros((10, len(fit.tree))))
    branches = judge_tree(
        fit.tree, triples, silent, evidence.roots, False, Progress(), evidence.quartets, length, fit.tied
    )
    return judged(name, NamedTree(fit.tree, genes.species), branches)


def _summed(rows: list[Row]) -> Row:
    total: Counter[str] = Counter()
    for row in rows:
        total.update(row)
    return {key: int(count) for key, count in total.items()}


def around(inputs: Inputs) -> Iterator[Row]:
    changes = [("LEAD", constants.LEAD), *((name, value) for name in AROUND for value in AROUND[name])]
    for constant, value in changes:
        with patch.object(constants, constant, value):
            rows = [_judged(name, *own, list(range(len(own[0].species)))) for name, own in inputs.items()]
        yield {"constant": constant if constant in AROUND else "none", "value": value} | _summed(rows)


def subsets(inputs: Inputs, draws: int, seed: int = 2026) -> Iterator[Row]:
    """Each draw keeps 70 % of the species in the same gene trees."""
    rng = np.random.default_rng(seed)
    for name, (genes, trees) in inputs.items():
        size = len(genes.species)
        drawn = [sorted(rng.choice(size, round(0.7 * size), False).tolist()) for _ in range(draws)]
        yield {"data": name} | _summed([_judged(name, genes, trees, species) for species in drawn])


def main(quick: bool) -> None:
    if not DATA.is_dir():
        print("stability: skipped, because the real data is absent; set PARAPHYLO_DATA to its folder")
        return
    results = ((name, run(dataset_of(name))) for name in (["fungi16"] if quick else SETS))
    inputs = {name: (result.genes, gene_trees_of(result)) for name, result in results}
    write_csv("stability_constants", list(around(inputs)))
    write_csv("stability_subsets", list(subsets(inputs, 1 if quick else 10)))
