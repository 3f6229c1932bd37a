"""Made-up proteins with known homology, and a plain Smith-Waterman to compare with."""

import numpy as np

from paraphylo.jobs.workers import Workers
from paraphylo.model.dataset import Dataset
from paraphylo.model.relation import Genes
from paraphylo.orthology.builtin.scoring import AMINO_ACIDS, BACKGROUND
from paraphylo.orthology.search import search_proteomes
from paraphylo.progress import Progress
from paraphylo.settings import Settings

COLUMNS = ("bitscore", "evalue", "identity", "query_coverage", "target_coverage")


def protein(rng, length, frequencies=BACKGROUND):
    return "".join(rng.choice(list(AMINO_ACIDS), length, p=frequencies / frequencies.sum()))


def mutate(rng, sequence, share, indels=0):
    letters = np.array(list(sequence))
    changed = rng.random(len(letters)) < share
    letters[changed] = list(protein(rng, changed.sum()))
    sequence = "".join(letters)
    for _ in range(indels):
        at, size = rng.integers(1, len(sequence)), rng.integers(1, 8)
        rest = protein(rng, size) + sequence[at:] if rng.random() < 0.5 else sequence[at + size :]
        sequence = sequence[:at] + rest
    return sequence


def proteomes(species="ABC", families=12, seed=0):
    """{(species, id): protein}. Genes g0, g1, ... are orthologs; g0 has a paralog g0b in every species."""
    rng = np.random.default_rng(seed)
    ancestors = {f"g{i}": protein(rng, rng.integers(120, 260)) for i in range(families)}
    ancestors["g0b"] = mutate(rng, ancestors["g0"], 0.3)
    return {(s, gene): "M" + mutate(rng, old, 0.15, 1) for s in species for gene, old in ancestors.items()}


def evolved(tree, families=24, seed=0):
    """{(species, id): protein} along nested tuples, with duplications, losses and young families."""
    rng, found = np.random.default_rng(seed), {}

    def descend(node, genes, path):
        genes = {gene: mutate(rng, old, 0.07, int(rng.random() < 0.3)) for gene, old in genes.items()}
        if isinstance(node, str):
            del genes[rng.choice(sorted(genes))]
            found.update({(node, gene): sequence for gene, sequence in genes.items()})
            return
        for gene in rng.choice(sorted(genes), 3, replace=False):
            genes[f"{gene}.{path}"] = mutate(rng, genes[gene], 0.08)
        genes[f"young{path}"] = protein(rng, 150)
        for side, child in enumerate(node):
            descend(child, genes, f"{path}{side}")

    descend(tree, {f"g{i}": protein(rng, rng.integers(120, 260)) for i in range(families)}, "r")
    return found


def dataset_of(proteins, species=None):
    genes = Genes.from_names(name for name in proteins if species is None or name[0] in species)
    return Dataset(genes, proteins=tuple(proteins[name] for name in genes.index))


def search(dataset, workers=None, progress=None, **settings):
    settings = Settings(**{"search": "builtin", "exhaustive": True, **settings})
    return search_proteomes(dataset, settings, workers or Workers(), progress or Progress())


def named(dataset, hits):
    """{(query name, target name): the hit's values}."""
    name = dataset.genes.name
    rows = zip(*(getattr(hits, column).tolist() for column in ("query", "target", *COLUMNS)), strict=True)
    return {(name(query), name(target)): tuple(values) for query, target, *values in rows}


def named_pairs(relation):
    return {(relation.genes.name(a), relation.genes.name(b)) for a, b in relation.pairs.tolist()}


def smith_waterman(scores, opening, extension):
    """The best local score for a matrix of pair scores; a gap of k costs opening + k * extension."""
    best, above, down = 0, [0] * (len(scores[0]) + 1), [0] * (len(scores[0]) + 1)
    for row in scores:
        cells, along = [0], 0
        for j, score in enumerate(row, 1):
            down[j] = max(down[j], above[j] - opening) - extension
            along = max(along, cells[-1] - opening) - extension
            cells.append(max(0, above[j - 1] + score, down[j], along))
        best, above = max(best, *cells), cells
    return best
