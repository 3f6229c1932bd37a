"""The simulations of Hellmuth et al. (2015), for each method. ``benchmarks.paper_plots`` draws them."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, replace
from itertools import product
from typing import Any

import numpy as np

from benchmarks.harness import write_csv
from paraphylo.branches.judge import judge_branches
from paraphylo.formats.trees.newick import parse_newick
from paraphylo.jobs.workers import Workers
from paraphylo.methods.choice import Method
from paraphylo.model.curation import Curation
from paraphylo.model.dataset import Dataset
from paraphylo.model.relation import pair_codes
from paraphylo.model.result import Result
from paraphylo.model.tree import Event, NamedTree, Tree
from paraphylo.pipeline import infer_tree
from paraphylo.progress import Progress
from paraphylo.settings import OPTIONS, Settings
from paraphylo.simulation.scenario import NOISE_MODELS
from paraphylo.simulation.simulate import Scenario, Simulation, simulate
from paraphylo.trees.distances import compare_trees
from paraphylo.trees.fitting import fit_tree
from paraphylo.trees.leaf_pairs import leaf_spans

Row = dict[str, Any]
Trial = tuple[Row, Row]
"""What was varied, and what was measured."""

# Editings and trees come from the searches alone: proofs would take most of the time.
SETTINGS = Settings(editing_seconds=0, tree_seconds=0)
# These rates give about the shares of paralogous and xenologous pairs that the paper reports.
PAPER = Scenario(species=10, families=1000, duplication=0.12, loss=0.12, scores=True)
TRANSFER_RATES = (0.5, 1.15)
TERNARY = parse_newick(
    "(((SE001,SE002,SE003),SE004,SE005),(SE006,(SE007,SE008,SE009),SE010),(SE011,SE012,(SE013,SE014,SE015)));"
)
FIRST_SEED = 1000


def infer(dataset: Dataset, method: str, previous: Result | None = None) -> Result:
    """The steps up to the fitted tree, in this process. Editings are reused from `previous`."""
    settings = replace(SETTINGS, method=method)
    return infer_tree(dataset, Method(method, ""), settings, Curation(), previous, Workers(), Progress())


def each_method(simulation: Simulation) -> Iterator[Result]:
    pairs = replace(simulation.dataset, hits=None)
    published = infer(pairs, "published")
    robust = infer(pairs, "robust", published)
    yield from (published, robust, infer(_without_hits_of_deleted_pairs(simulation), "combined", robust))


def _without_hits_of_deleted_pairs(simulation: Simulation) -> Dataset:
    """Otherwise noise on the pairs would leave the evidence of the combined method untouched."""
    dataset, hits, scenario = simulation.dataset, simulation.dataset.hits, simulation.scenario
    assert hits is not None and dataset.relation is not None
    if not scenario.noise or scenario.noise_model not in ("homologous", "paralogous"):
        return dataset
    true, reported = pair_codes(simulation.true_relation.pairs), pair_codes(dataset.relation.pairs)
    pairs = np.column_stack([np.minimum(hits.query, hits.target), np.maximum(hits.query, hits.target)])
    kept = ~np.isin(pair_codes(pairs), true[~np.isin(true, reported, assume_unique=True)])
    columns = {spec.name: getattr(hits, spec.name) for spec in fields(hits)}
    shorter = {name: column[kept] for name, column in columns.items() if isinstance(column, np.ndarray)}
    return replace(dataset, hits=replace(hits, **shorter))


def pair_shares(simulation: Simulation) -> Row:
    """Of all pairs within families, those parted by a duplication and those parted by a transfer."""
    parted = np.zeros(len(Event))
    for tree in simulation.gene_trees:
        start, stop = leaf_spans(tree)
        size, above = stop - start, tree.parent[:-1]
        parted += np.bincount(tree.event[above], size[:-1] * (size[above] - size[:-1]), len(Event))
    parted /= parted.sum()
    return {"paralogous": parted[Event.DUPLICATION], "xenologous": parted[Event.NONE]}


def errors(tree: Tree | None, simulation: Simulation) -> Row:
    """The normalised distances to the true tree. A run without a tree counts as the unresolved one."""
    names, truth = simulation.dataset.genes.species, simulation.species_tree
    found = NamedTree(tree or Tree.from_clusters(range(len(names)), []), names)
    true_clades, clades = (
        {frozenset(named.names[leaf] for leaf in cluster) for cluster in named.tree.clusters()}
        for named in (truth, found)
    )
    return {
        **compare_trees(found, truth).normalised._asdict(),
        "exact": clades == true_clades,
        "root_right": root_sides(found) == root_sides(truth),
        "false_clades": len(clades - true_clades),
    }


def root_sides(named: NamedTree) -> set[frozenset[str]]:
    tree = named.tree
    return {frozenset(named.names[s] for s in tree.leaves(child)) for child in tree.children[tree.root]}


def _trials(scenario: Scenario, varied: Row, shares: bool = True) -> Iterator[Trial]:
    simulation = simulate(scenario)
    about = pair_shares(simulation) if shares else {}
    for result in each_method(simulation):
        fit = result.fit
        measured = {**errors(fit and fit.tree, simulation), "s": fit.support if fit else np.nan}
        yield {**varied, "method": result.method}, measured | about


def sizes(seed: int) -> Iterator[Trial]:
    for species, families in product((5, 10, 15, 20), (100, 300, 500)):
        varied: Row = {"species": species, "families": families}
        yield from _trials(replace(PAPER, seed=seed, **varied), varied, shares=families == 500)


def odd_lineage(seed: int) -> Iterator[Trial]:
    """One lineage changes three times as fast, or loses many genes, or both."""
    for fast, reduction in (3.0, 0.0), (1.0, 1.5), (3.0, 1.5):
        varied: Row = {"fast": fast, "reduction": reduction}
        yield from _trials(replace(PAPER, families=500, seed=seed, **varied), varied, shares=False)


def few_families(seed: int) -> Iterator[Trial]:
    """The paper's second simulation: few families, rich in duplications."""
    rich = replace(PAPER, duplication=1.0, loss=0.5, loss_after_duplication=0.1, seed=seed)
    for species, families in product((5, 10, 15), (10, 50, 100)):
        varied: Row = {"species": species, "families": families}
        yield from _trials(replace(rich, **varied), varied)


def noise(seed: int) -> Iterator[Trial]:
    clean = list(_trials(replace(PAPER, seed=seed), {}, shares=False))
    for model in NOISE_MODELS:
        yield from (({"noise_model": model, "noise": 0.0, **varied}, measured) for varied, measured in clean)
        for level in (0.05, 0.1, 0.15, 0.2, 0.25) if model == "paralogous" else (0.05, 0.15, 0.25):
            varied: Row = {"noise_model": model, "noise": level}
            yield from _trials(replace(PAPER, seed=seed, **varied), varied, shares=False)


def transfer(seed: int) -> Iterator[Trial]:
    clean = list(_trials(replace(PAPER, seed=seed), {}))
    for xenologs in ("orthologs", "paralogs"):
        yield from (
            ({"xenologs": xenologs, "transfer": 0.0, **varied}, measured) for varied, measured in clean
        )
        for rate in TRANSFER_RATES:
            varied: Row = {"xenologs": xenologs, "transfer": rate}
            yield from _trials(replace(PAPER, seed=seed, **varied), varied)


def ternary(seed: int) -> Iterator[Trial]:
    """Each kind of least resolved tree, and the default one with only its well supported branches."""
    simulation = simulate(
        replace(PAPER, species_tree=TERNARY, noise=0.05, noise_model="orthologous", seed=seed)
    )
    species = range(len(simulation.dataset.genes.species))
    for result in each_method(simulation):
        for kind in OPTIONS["tree"].choices:
            started = time.process_time()
            fit = result.fit
            if result.method != "combined":
                fit = fit_tree(result.triples, species, Settings(tree=kind), Workers(), Progress())
            assert fit is not None
            cost = {"seconds": time.process_time() - started, "proven": fit.proven and fit.resolution_proven}
            yield {"tree": kind, "method": result.method}, errors(fit.tree, simulation) | cost
        assert result.fit is not None
        firm = judge_branches(result, Workers(), Progress()).well_supported
        clades = [clade for clade, node in result.fit.tree.clusters().items() if firm[node]]
        collapsed = Tree.from_clusters(species, clades)
        yield {"tree": "well supported", "method": result.method}, errors(collapsed, simulation)


def summary(experiment: Callable[[int], Iterator[Trial]], seeds: Sequence[int]) -> list[Row]:
    """For each condition, the mean of each measure over the seeds, and its standard error."""
    found: defaultdict[tuple[tuple[str, Any], ...], list[Row]] = defaultdict(list)
    for seed in seeds:
        for varied, measured in experiment(seed):
            found[tuple(varied.items())].append(measured)
    rows = []
    for condition, trials in found.items():
        row: Row = {**dict(condition), "replicates": len(trials)}
        for name in trials[0]:
            values = np.array([trial[name] for trial in trials], float)
            values = values[~np.isnan(values)]
            row[name] = float(values.mean()) if len(values) else np.nan
            row[f"{name}_se"] = float(values.std(ddof=1) / len(values) ** 0.5) if len(values) > 1 else np.nan
        rows.append(row)
    return rows


REPLICATES = {sizes: 40, odd_lineage: 40, noise: 40, transfer: 40, ternary: 40, few_families: 14}


def main(quick: bool) -> None:
    for experiment, count in REPLICATES.items():
        seeds = range(FIRST_SEED, FIRST_SEED + (1 if quick else count))
        write_csv(f"paper_{experiment.__name__}", summary(experiment, seeds))
