"""Finding genes by id, symbol, locus tag, description or species. No Qt here."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from paraphylo.model.arrays import Ints
from paraphylo.model.relation import Genes


def find_genes(genes: Genes, query: str) -> Ints:
    """The genes that have every word of `query`, whatever its case. Those that are named so come first."""
    words, texts = query.casefold().split(), _texts(genes)
    found: range | list[int] = range(len(genes) if words else 0)
    for word in words:
        found = [gene for gene in found if word in texts[gene]]
    whole = query.strip().casefold()

    def rank(gene: int) -> tuple[bool, bool]:
        name, symbols, _ = texts[gene].split("\n", 2)
        return name != whole, set(words).isdisjoint([name, *symbols.split()])

    return np.array(sorted(found, key=rank), int)


@lru_cache(maxsize=1)
def _texts(genes: Genes) -> list[str]:
    symbols = genes.symbols or ("",) * len(genes)
    rows = zip(genes.ids, symbols, genes.descriptions, genes.species_of.tolist(), strict=True)
    return [f"{gene}\n{names}\n{text}\n{genes.species[s]}".casefold() for gene, names, text, s in rows]
