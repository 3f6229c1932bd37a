"""Finding genes by id, description or species. No Qt here."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from paraphylo.model.arrays import Ints
from paraphylo.model.relation import Genes


def find_genes(genes: Genes, query: str) -> Ints:
    """The genes that have every word of `query`, whatever its case. One whose id is the query comes first."""
    words, texts = query.casefold().split(), _texts(genes)
    found: range | list[int] = range(len(genes) if words else 0)
    for word in words:
        found = [gene for gene in found if word in texts[gene]]
    whole = f"{query.strip().casefold()}\n"
    return np.array(sorted(found, key=lambda gene: not texts[gene].startswith(whole)), int)


@lru_cache(maxsize=1)
def _texts(genes: Genes) -> list[str]:
    rows = zip(genes.ids, genes.descriptions, genes.species_of.tolist(), strict=True)
    return [f"{gene}\n{description}\n{genes.species[s]}".casefold() for gene, description, s in rows]
