"""A simulated data set, with the truth behind it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import comb
from random import Random

import numpy as np

from paraphylo import limits
from paraphylo.errors import LimitError
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.dataset import Dataset
from paraphylo.model.relation import Genes, Relation
from paraphylo.model.tree import Forest, NamedTree
from paraphylo.progress import Progress
from paraphylo.simulation import observation
from paraphylo.simulation.gene_trees import Grower, GrownFamily
from paraphylo.simulation.scenario import Scenario
from paraphylo.simulation.species import dated_species_tree, odd_lineage

__all__ = ["Scenario", "Simulation", "Transfer", "simulate"]


@dataclass(frozen=True)
class Transfer:
    """A copy jumped from the branch above the species node `donor`, and `genes` descend from it."""

    family: int
    donor: int
    recipient: int
    genes: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Simulation:
    """`dataset` is the input for a run: the reported relation, and hits if scores were asked for.

    The rest is the truth. `species_tree.names` equals `dataset.genes.species` unless a species was left
    without a gene. In `gene_trees` a transfer is an inner node without an event, and `place` is the species
    node that each node is on or above. `misassigned` is the genes that noise gave another species.
    `odd` marks the species nodes of the lineage that the scenario may make fast or reduced.
    """

    scenario: Scenario
    dataset: Dataset
    species_tree: NamedTree
    gene_trees: Forest
    place: Ints
    transfers: tuple[Transfer, ...]
    misassigned: Ints
    odd: Bools

    @cached_property
    def true_relation(self) -> Relation:
        """The pairs whose last common ancestor is a speciation."""
        families = ((tree.leaves(), observation.true_orthologs(tree)) for tree in self.gene_trees)
        return observation.relation_of(self.dataset.genes, families, Progress())


def simulate(scenario: Scenario, progress: Progress | None = None) -> Simulation:
    """Simulate `scenario`. Time and memory grow with the number of pairs within families."""
    progress = progress or Progress()
    for_tree, for_pace, for_names, for_noise, for_scores, for_lineage = np.random.default_rng(
        scenario.seed
    ).spawn(6)
    species = dated_species_tree(scenario, for_tree)
    odd = odd_lineage(species.tree, for_lineage)
    pace = for_pace.lognormal(0, scenario.rate_variation, len(species.tree)) * np.where(odd, scenario.fast, 1)
    grower = Grower(species.tree, scenario, pace, odd * scenario.reduction)

    def each_family(stage: str) -> Iterator[int]:
        progress.stage(stage, scenario.families)
        for family in range(scenario.families):
            yield family
            progress.advance()

    grown, pairs = [], 0
    for i in each_family("Simulating gene families"):
        grown.append(grower.grow(Random(scenario.seed << 32 | i)))
        pairs += comb(np.count_nonzero(grown[i].tree.label >= 0), 2)
        if pairs > limits.MAX_PAIRS:
            raise LimitError(
                f"The first {i + 1:,} families hold more than the limit of {limits.MAX_PAIRS:,} pairs.",
                "Simulate fewer families or species, or lower the duplication and transfer rates.",
            )
    forest = Forest.from_trees(family.tree for family in grown)
    true_species = forest.label[forest.label >= 0]
    species_of = observation.reported_species(true_species, len(species.names), scenario, for_noise)
    genes, number = _name_genes(species.names, species_of, for_names, progress)
    forest.label[forest.label >= 0] = number
    trees = list(forest)

    reported = (
        (trees[i].leaves(), observation.reported_orthologs(trees[i], scenario, for_noise))
        for i in each_family("Simulating ortholog pairs")
    )
    dataset = Dataset(genes, observation.relation_of(genes, reported, progress))
    if scenario.scores:
        scores = (
            (trees[i].leaves(), observation.family_scores(trees[i], grown[i].change, scenario, for_scores))
            for i in each_family("Simulating search scores")
        )
        dataset = replace(dataset, hits=observation.hits_of(genes, scores, progress))
    place = np.concatenate([family.place for family in grown])
    misassigned = np.sort(number[species_of != true_species])
    return Simulation(scenario, dataset, species, forest, place, _transfers(grown, forest), misassigned, odd)


def _transfers(grown: list[GrownFamily], forest: Forest) -> tuple[Transfer, ...]:
    return tuple(
        Transfer(i, donor, recipient, tuple(sorted(forest[i].leaves(node).tolist())))
        for i, family in enumerate(grown)
        for donor, recipient, node in family.transfers
    )


def _name_genes(
    names: Sequence[str], species_of: Ints, rng: np.random.Generator, progress: Progress
) -> tuple[Genes, Ints]:
    """The genes, and the number that each one got. Numbers are shuffled, so ids give nothing away."""
    progress.check()
    order = np.lexsort((rng.permutation(len(species_of)), species_of))
    present, ranks, counts = np.unique(species_of[order], return_inverse=True, return_counts=True)
    tags, width = _tags(names), max(4, len(str(counts.max())))
    ids: list[str] = []
    for species, count in zip(present.tolist(), counts.tolist(), strict=True):
        ids += [f"{tags[species]}_{serial + 1:0{width}}" for serial in range(count)]
        progress.check()
    kept = tuple(names[species] for species in present)
    genes = Genes(kept, tuple(ids), ranks.astype(np.int32), ("",) * len(ids))
    return genes, np.argsort(order).astype(np.int32)


def _tags(names: Sequence[str]) -> list[str]:
    """A different id prefix for each species: Hsap for Homo sapiens, a plain name as it is, or a number."""
    split = [name.split() or [""] for name in names]
    tags = [words[0][0] + words[1][:3] if len(words) > 1 else words[0] for words in split]
    if len(set(tags)) == len(tags) and all(tag.isascii() and tag.isalnum() for tag in tags):
        return tags
    return [f"S{number + 1}" for number in range(len(names))]
