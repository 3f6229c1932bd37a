"""Is a branch that is shown as well supported right? Simulated truth, and shuffled species labels."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Any

import numpy as np

from benchmarks.harness import write_csv
from benchmarks.paper import root_sides
from paraphylo.jobs.workers import Workers
from paraphylo.model.branches import WELL_SUPPORTED
from paraphylo.model.dataset import Dataset
from paraphylo.model.relation import Genes, Relation, pair_codes
from paraphylo.model.result import Result
from paraphylo.model.tree import NamedTree
from paraphylo.orthology.inference import infer_relation
from paraphylo.pipeline import analyse
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from paraphylo.simulation.simulate import Scenario, Simulation, simulate

# Support does not rest on proofs, so none is attempted.
SETTINGS = Settings(threads=1, refine=False, family_seconds=0, editing_seconds=0, tree_seconds=0)


@dataclass(frozen=True)
class Claim:
    """What a result says of its root or of one branch, and whether the true tree has it."""

    root: bool
    confidence: float
    well_supported: bool
    right: bool


Claims = dict[tuple[str, str], list[Claim]]


def _pairs(dataset: Dataset) -> Dataset:
    return replace(dataset, hits=None)


def _hits(dataset: Dataset) -> Dataset:
    return replace(dataset, relation=None)


def _scored_pairs(dataset: Dataset) -> Dataset:
    """What a Proteinortho graph holds: reciprocal best hits, and no score of any other pair."""
    hits = dataset.hits
    assert hits is not None
    relation = infer_relation(dataset.genes, hits, SETTINGS, Workers(), Progress())
    listed = np.isin(
        pair_codes(np.sort(np.column_stack([hits.query, hits.target]))), pair_codes(relation.pairs)
    )
    return replace(dataset, relation=relation, hits=hits.take(listed))


_PAIRS, _ALL = ("published", "robust"), ("published", "robust", "combined")
_BEST = ("robust", "combined")
_UNEVEN = {"scores": True, "rate_variation": 0.7, "score_noise": 0.15}
_CONDITIONS: dict[str, tuple[dict[str, Any], Callable[[Dataset], Dataset], tuple[str, ...]]] = {
    "pairs, clean": ({}, _pairs, _PAIRS),
    "pairs, 20 % deleted": ({"noise": 0.2, "noise_model": "paralogous"}, _pairs, _PAIRS),
    "pairs, 15 % flipped": ({"noise": 0.15}, _pairs, _PAIRS),
    "pairs, 10 % of genes mislabelled": ({"noise": 0.1, "noise_model": "xenologous"}, _pairs, _PAIRS),
    "pairs, transfer 0.5": ({"transfer": 0.5}, _pairs, _PAIRS),
    "hits": ({"scores": True}, _hits, _ALL),
    "hits, transfer 0.5": ({"scores": True, "transfer": 0.5}, _hits, _ALL),
    "hits, uneven rates": (_UNEVEN, _hits, _ALL),
    "hits, uneven rates, no duplication": (_UNEVEN | {"duplication": 0.0}, _hits, ("combined",)),
    "hits, a fast lineage": ({"scores": True, "fast": 3.0}, _hits, _BEST),
    "hits, a reduced genome": ({"scores": True, "reduction": 1.5}, _hits, _BEST),
    "hits, fast and reduced": ({"scores": True, "fast": 3.0, "reduction": 1.5}, _hits, _BEST),
    "scored pairs": ({"scores": True}, _scored_pairs, ("combined",)),
}
_SIZES = ((6, 300), (10, 60), (10, 300), (16, 150))
_BINS = (0, 0.5, 0.8, WELL_SUPPORTED, 0.99, 1.01)


def clades(named: NamedTree) -> dict[frozenset[str], int]:
    return {frozenset(named.names[s] for s in cluster): v for cluster, v in named.tree.clusters().items()}


def shuffled(simulation: Simulation, within_families: bool, rng: np.random.Generator) -> Dataset:
    """The same pairs and scores, with the species renamed anew in each family, or dealt out to all genes."""
    dataset, genes = simulation.dataset, simulation.dataset.genes
    species = rng.permutation(genes.species_of)
    if within_families:
        for tree in simulation.gene_trees:
            species[tree.leaves()] = rng.permutation(len(genes.species))[genes.species_of[tree.leaves()]]
    names = [(genes.species[s], str(gene)) for gene, s in enumerate(species)]
    renamed = Genes.from_names(names)
    number = np.array([renamed.index[name] for name in names], np.int32)
    assert dataset.hits is not None and dataset.relation is not None
    relation = Relation.from_pairs(renamed, number[dataset.relation.pairs])
    return Dataset(renamed, relation, hits=dataset.hits.renumbered(number))


def _claims(dataset: Dataset, method: str, truth: NamedTree) -> Iterator[Claim]:
    result: Result = analyse(dataset, replace(SETTINGS, method=method), workers=Workers(), finish=False)
    if result.fit is None or result.branches is None:
        return
    found, branches, true = NamedTree(result.fit.tree, result.genes.species), result.branches, clades(truth)
    right = root_sides(found) == root_sides(truth)
    yield Claim(True, branches.root_support, branches.root_well_supported, right)
    for clade, node in clades(found).items():
        yield Claim(False, branches.confidence[node], bool(branches.well_supported[node]), clade in true)


def _summary(claims: list[Claim]) -> dict[str, int]:
    counts = {}
    for kind, root in ("branches", False), ("roots", True):
        own = [claim for claim in claims if claim.root == root]
        counts[kind] = len(own)
        counts[f"{kind}_right"] = sum(claim.right for claim in own)
        counts[f"{kind}_well_supported"] = sum(claim.well_supported for claim in own)
        counts[f"{kind}_well_supported_right"] = sum(claim.well_supported and claim.right for claim in own)
    return counts


def _simulations(changes: dict[str, Any], seeds: range) -> Iterator[Simulation]:
    for (size, (species, families)), seed in product(enumerate(_SIZES), seeds):
        yield simulate(Scenario(species=species, families=families, seed=10 * seed + size, **changes))


def against_truth(seeds: range) -> Claims:
    found: Claims = defaultdict(list)
    for name, (changes, given, methods) in _CONDITIONS.items():
        for simulation, method in product(_simulations(changes, seeds), methods):
            found[name, method] += _claims(given(simulation.dataset), method, simulation.species_tree)
    return found


def against_noise(seeds: range) -> Claims:
    found: Claims = defaultdict(list)
    rng = np.random.default_rng(0)
    for simulation, within in product(_simulations({"scores": True}, seeds), (True, False)):
        dataset, name = shuffled(simulation, within, rng), "within families" if within else "among all genes"
        for method in _ALL:
            given = dataset if method == "combined" else _pairs(dataset)
            found[name, method] += _claims(given, method, simulation.species_tree)
    return found


def main(quick: bool) -> None:
    # The thresholds were chosen on seeds below 100.
    seeds = range(100, 101 if quick else 125)
    found = against_truth(seeds)
    write_csv("calibration", [{"data": n, "method": m, **_summary(own)} for (n, m), own in found.items()])
    bins = []
    for method, (low, high) in product(_ALL, pairwise(_BINS)):
        claims = (claim for (_, name), own in found.items() if name == method for claim in own)
        right = [claim.right for claim in claims if not claim.root and low <= claim.confidence < high]
        bins.append({"method": method, "confidence_from": low, "branches": len(right), "right": sum(right)})
    write_csv("calibration_bins", bins)
    table = []
    for (name, method), own in against_noise(seeds).items():
        highest = float(np.nanmax([0, *(claim.confidence for claim in own if not claim.root)]))
        counts = {key: value for key, value in _summary(own).items() if not key.endswith("right")}
        table.append({"shuffled": name, "method": method, **counts, "highest_confidence": highest})
    write_csv("calibration_shuffled", table)
