"""Orthogroups against OrthoBench and against simulations, and the events on branches against the truth."""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from benchmarks.harness import DATA, write_csv
from benchmarks.paper import FIRST_SEED, Row, Trial, summary
from paraphylo import Settings, analyse, load
from paraphylo.forests import parents, pruned, sum_down
from paraphylo.genes.events import lone_genes
from paraphylo.genes.orthogroups import ancestry_of, orthogroups
from paraphylo.history.events import events_on_branch
from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Ints
from paraphylo.model.dataset import Dataset
from paraphylo.model.history import Ancestry
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Event, NamedTree, Tree
from paraphylo.simulation.simulate import Scenario, Simulation, simulate
from paraphylo.trees.yule import yule_tree

SETTINGS = Settings(editing_seconds=0, tree_seconds=0, bootstrap=0, threads=1)
_NOT_CURATED = ("Branchiostoma", "Mnemiopsis", "Nematostella", "Schistosoma", "Trichoplax")
_GROUPS: dict[str, Row] = {
    "even rates": {},
    "uneven rates": {"rate_variation": 0.6, "score_noise": 0.1},
    "uneven rates, many losses": {"rate_variation": 0.6, "score_noise": 0.1, "loss": 2.0},
}
_EVENTS: dict[str, Row] = {
    "true pairs, no loss": {"loss": 0.0},
    "true pairs": {},
    "5 % of pairs flipped": {"noise": 0.05},
    "20 % of pairs flipped": {"noise": 0.2},
    "hits": {"scores": True},
    "hits, uneven rates": {"scores": True, "rate_variation": 0.7, "score_noise": 0.15},
    "hits, many events": {"scores": True, "duplication": 1.0, "loss": 1.0},
}
_KINDS = ("gains", "duplications", "losses")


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


def true_events(truth: Simulation) -> dict[str, Counter[tuple[int, int]]]:
    """Those that left a trace, by (family, species node). A family arose where its gene tree starts."""
    species = truth.species_tree.tree
    events: dict[str, Counter[tuple[int, int]]] = {kind: Counter() for kind in _KINDS}
    for family, tree in enumerate(truth.gene_trees):
        place = truth.place[truth.gene_trees.nodes(family)].tolist()
        events["gains"][family, place[-1]] += 1
        events["duplications"].update(
            (family, place[v]) for v in np.flatnonzero(tree.event == Event.DUPLICATION)
        )
        for node, above in enumerate(tree.parent[:-1].tolist()):
            branch = place[node]
            while branch != place[above]:
                fork = int(species.parent[branch])
                if fork != place[above] or tree.event[above] == Event.DUPLICATION:
                    events["losses"].update(
                        (family, other) for other in species.children[fork] if other != branch
                    )
                branch = fork
    return events


def found_events(truth: Simulation, ancestry: Ancestry) -> dict[str, Counter[tuple[int, int]]]:
    """In the form of `true_events`."""
    trees, family_of = truth.gene_trees, np.zeros(len(truth.dataset.genes), int)
    family_of[trees.label[trees.label >= 0]] = trees.tree_of_node[trees.label >= 0]
    family = family_of[lone_genes(ancestry)]
    events: dict[str, Counter[tuple[int, int]]] = {kind: Counter() for kind in _KINDS}
    for node in range(len(ancestry.species_tree)):
        found = events_on_branch(ancestry, node)
        for kind in _KINDS:
            events[kind].update(
                (one, node) for one in np.repeat(family[found.group], getattr(found, kind)).tolist()
            )
    return events


def branch_events(seed: int) -> Iterator[Trial]:
    """Along the true species tree. An event is right if its family has one of that kind on that branch."""
    for name, changes in _EVENTS.items():
        truth = simulate(replace(Scenario(species=12, families=300, young=0.3, seed=seed), **changes))
        dataset = truth.dataset if truth.dataset.hits is None else replace(truth.dataset, relation=None)
        result = analyse(dataset, SETTINGS, workers=Workers())
        true, found = (
            true_events(truth),
            found_events(truth, ancestry_of(result, tree=truth.species_tree.tree)),
        )
        scores = {}
        for kind in _KINDS:
            right = (true[kind] & found[kind]).total()
            for measure, events in ("precision", found[kind]), ("recall", true[kind]):
                scores[f"{kind}_{measure}"] = right / events.total() if events else np.nan
        yield {"data": name}, scores


def simulated_groups(seed: int) -> Iterator[Trial]:
    for name, changes in _GROUPS.items():
        dataset, true = with_old_paralogs(seed, **changes)
        result = analyse(dataset, SETTINGS, workers=Workers())
        for kind, group_of in ("families", result.family_of), ("orthogroups", orthogroups(result).group_of):
            yield {"data": name, "groups": kind}, pair_scores(((genes, set()) for genes in true), group_of)


def reference_groups() -> Iterator[Row]:
    files = sorted((DATA / "animals17" / "proteomes").iterdir())
    for chosen in [path for path in files if not path.name.startswith(_NOT_CURATED)], files:
        for exhaustive in (False, True):
            result = analyse(load(chosen), replace(SETTINGS, exhaustive=exhaustive))
            for kind, group_of in (
                ("families", result.family_of),
                ("orthogroups", orthogroups(result).group_of),
            ):
                about = {"species": len(chosen), "exhaustive": exhaustive, "groups": kind}
                yield about | orthobench(result.genes, group_of)


def main(quick: bool) -> None:
    seeds = range(FIRST_SEED, FIRST_SEED + (1 if quick else 5))
    for experiment in (branch_events, simulated_groups):
        write_csv(f"orthogroups_{experiment.__name__}", summary(experiment, seeds))
    if not quick and (DATA / "animals17").is_dir():
        write_csv("orthogroups_orthobench", list(reference_groups()))
