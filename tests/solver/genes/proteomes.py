"""A result with proteins, made without a search."""

from dataclasses import replace
from functools import cache

import numpy as np

from paraphylo import Settings, analyse
from paraphylo.jobs.workers import Workers
from paraphylo.simulation.simulate import Scenario, simulate

ODD_SPECIES = ("=1+1", "Müller–株", 'a&b <i>"x":(1)', "b c", "b_c", "plain")


@cache
def with_proteins():
    """Each gene is its family's protein with a gap somewhere, and species and genes have odd names."""
    truth = simulate(Scenario(species=6, families=40, duplication=0.5, loss=0.2, young=0.2, scores=True))
    rng, genes = np.random.default_rng(0), truth.dataset.genes
    proteins, descriptions = [""] * len(genes), [""] * len(genes)
    for family, tree in enumerate(truth.gene_trees):
        ancestor = "".join(rng.choice(list("ACDEFGHIKLMNPQRSTVWY"), 70))
        for gene in tree.leaves().tolist():
            cut = int(rng.integers(10, 50))
            proteins[gene] = f"{ancestor[:cut]}{ancestor[cut + 3 :]}U"
            descriptions[gene] = f"=enzyme <b>{family}</b>"
    genes = replace(
        genes,
        species=ODD_SPECIES,
        ids=tuple(f"-{name} (x);" for name in genes.ids),
        descriptions=tuple(descriptions),
        symbols=tuple(f"sym{gene} TAG_{gene}" for gene in range(len(genes))),
    )
    dataset = replace(truth.dataset, genes=genes, relation=None, proteins=tuple(proteins))
    return analyse(dataset, Settings(editing_seconds=0, threads=1), workers=Workers())
