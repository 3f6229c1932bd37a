"""Orthogroups against OrthoBench and against simulations, and the events on branches against the truth."""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from benchmarks.harness import DATA
from benchmarks.paper import Row
from paraphylo import Settings
from paraphylo.forests import parents, pruned, sum_down
from paraphylo.model.arrays import Ints
from paraphylo.model.dataset import Dataset
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Event, NamedTree, Tree
from paraphylo.simulation.simulate import Scenario, simulate
from paraphylo.trees.yule import yule_tree

SETTINGS = Settings(editing_seconds=0, tree_seconds=0, bootstrap=0, threads=1)
_NOT_CURATED = ("Branchiostoma", "Mnemiopsis", "Nematostella", "Schistosoma", "Trichoplax")
_GROUPS: dict[str, Row] = {
    "even rates": {},
    "uneven rates": {"rate_variation": 0.6, "score_noise": 0.1},
    "uneven rates, many losses": {"rate_variation": 0.6, "score_noise": 0.1, "loss": 2.0},
}


def pair_scores(references: Iterable[tuple[set[int], set[int]]], group_of: Ints) -> Row:
    """OrthoBench's scores, for (certain genes, uncertain genes) of each reference. -1 is in no group."""
    sizes = np.bincount(group_of[group_of >= 0])
    right = extra = pairs = 0.0
    for certain, uncertain in references:
        if (n := len(certain)) > 1:
            doubtful = Counter(group_of[list(uncertain)].tolist())
            for group, k in Counter(group_of[list(certain)].tolist()).items():
                if group >= 0:
                    right += k * (k - 1) / 2 / (n - 1)
                    extra += k * (sizes[group] - doubtful[group] - k) / (n - 1)
            pairs += n / 2
    precision, recall = 100 * right / (right + extra), 100 * right / pairs
    return {"F": 2 * precision * recall / (precision + recall), "precision": precision, "recall": recall}


def orthobench(genes: Genes, group_of: Ints) -> Row:
    curated = np.array([not name.startswith(_NOT_CURATED) for name in genes.species])[genes.species_of]
    number = {gene: at for at, gene in enumerate(genes.ids)}
    references: dict[str, tuple[set[int], set[int]]] = defaultdict(lambda: (set(), set()))
    with (DATA / "animals17" / "reference_groups.tsv").open(encoding="utf-8") as handle:
        for row in csv.DictReader(handle, delimiter="\t"):
            references[row["group"]][row["certain"] != "yes"].add(number[row["gene"]])
    return pair_scores(references.values(), np.where(curated, group_of, -1))


def with_old_paralogs(seed: int, **changes: object) -> tuple[Dataset, list[set[int]]]:
    """The hits of 12 species whose genes also duplicated before their root, and the true orthogroups.

    The families start as long before the root as the species have lived since, beside an outgroup that is
    then taken away.
    """
    inner = yule_tree(12, np.random.default_rng(seed))
    height = float(sum_down(inner.parent, np.nan_to_num(inner.length)).max())
    top = len(inner) + 1
    tree = Tree.from_parents(
        [*inner.parent[:-1], top, top, -1],
        [*inner.label, 12, -1],
        length=[*inner.length[:-1], height, 2 * height, np.nan],
    )
    named = NamedTree(tree, (*(f"S{number:02}" for number in range(12)), "Z"))
    scenario = Scenario(species_tree=named, families=120, duplication=1.6, loss=0.8, divergence=1.0)
    truth = simulate(replace(scenario, scores=True, seed=seed, **changes))  # type: ignore[arg-type]
    genes, trees, root = truth.dataset.genes, truth.gene_trees, inner.root
    younger = (truth.place < root) | ((truth.place == root) & (trees.event != Event.DUPLICATION))
    groups = pruned(trees, sum_down(parents(trees), younger) > 0)[0]
    kept = int(genes.counts[:12].sum())
    number = np.where(np.arange(len(genes)) < kept, np.arange(len(genes)), -1).astype(np.int32)
    assert truth.dataset.hits is not None
    dataset = Dataset(
        Genes.from_names(map(genes.name, range(kept))), hits=truth.dataset.hits.renumbered(number)
    )
    return dataset, [set(group.leaves().tolist()) for group in groups]
