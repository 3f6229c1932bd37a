"""A run up to the fitted tree: what support, warnings and gene histories are worked out from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.curation import Curation
from paraphylo.model.dataset import Dataset
from paraphylo.model.evidence import Evidence
from paraphylo.model.families import Families
from paraphylo.model.fit import TreeFit, TripleWeights
from paraphylo.model.relation import Genes, Relation
from paraphylo.settings import Settings


@dataclass(frozen=True, eq=False)
class FamilyTable:
    """Counts for each family. `inserted` and `deleted` compare its cotree with the input relation."""

    genes: Ints
    species: Ints
    duplications: Ints
    inserted: Ints
    deleted: Ints
    informative: Bools


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Inference:
    """`dataset` is the input, with the hits of any search.

    `relation` is the orthology that was read or inferred, after curation; `filled` is the (k, 2) pairs that
    the method added to it before editing, and with `pairs_complete` it found that none can be missing.
    `similarity` and `connectivity` are the thresholds that were used, and None where the pairs did not come
    from hits.

    The tree is fitted to `evidence`, whose triples are `triples`. `paralogs` is the evidence of the cotrees
    alone, and the same object unless the method is ``combined``. With no informative family `fit` is None.
    """

    dataset: Dataset
    settings: Settings
    curation: Curation
    method: str
    method_reason: str
    relation: Relation
    filled: Ints
    pairs_complete: bool = False
    similarity: float | None = None
    connectivity: float | None = None
    families: Families
    table: FamilyTable
    paralogs: Evidence
    evidence: Evidence
    triples: TripleWeights
    fit: TreeFit | None = None

    @property
    def genes(self) -> Genes:
        return self.dataset.genes

    @cached_property
    def family_of(self) -> Ints:
        """The family of each gene, or -1 for a gene without orthologs."""
        return self.families.of_genes(len(self.genes))
