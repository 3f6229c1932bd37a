"""Accepted clades found on real genomes: by each method, around the defaults, and on subsets of species.

Each search runs once and is cached. REvolutionH-tl joins in if `_revolutionhtl` can find it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np

from benchmarks import _revolutionhtl
from benchmarks.calibration import SETTINGS, clades
from benchmarks.harness import DATA, measured, write_csv
from paraphylo.formats.load import load
from paraphylo.formats.trees.species_trees import read_species_tree
from paraphylo.jobs.opening import open_workers
from paraphylo.jobs.workers import Workers
from paraphylo.methods import paralogs
from paraphylo.model.curation import Curation
from paraphylo.model.dataset import Dataset, ImportOptions
from paraphylo.model.tree import NamedTree
from paraphylo.orthology.diamond import find_diamond
from paraphylo.orthology.search import search_proteomes
from paraphylo.pipeline import analyse
from paraphylo.progress import Progress
from paraphylo.settings import Settings

Row = dict[str, object]
_METHODS = ("published", "robust", "combined")
_AROUND = ((0.6, 0.01), (0.8, 0.01), (0.7, 0.0), (0.7, 0.1))
_CREDITS = (("_OUTSIDE_FOR_HALF", 2), ("_OUTSIDE_FOR_HALF", 8), ("_PLAIN_SHARE", 0.25), ("_PLAIN_SHARE", 1.0))
_SUMMED = ("found", "accepted", "well_supported", "well_supported_wrong")


def searched(name: str, search: str) -> Dataset:
    dataset, settings, progress = load([DATA / name / "proteomes"]), Settings(search=search), Progress()
    with open_workers(settings, progress) as workers:
        return replace(dataset, hits=search_proteomes(dataset, settings, workers, progress))


def inputs(quick: bool) -> Iterator[tuple[str, str, Dataset]]:
    """(data set, kind of input, its content)."""
    graph = load([DATA / "mycoplasma20" / "mycoplasma20.proteinortho-graph.gz"])
    yield "mycoplasma20", "Proteinortho graph", graph
    yield "fungi16", "pairs", load([DATA / "fungi16" / "pairs.tsv.gz"])
    options = ImportOptions(species_map=str(DATA / "fungi16" / "species_map.tsv"))
    yield "fungi16", "gene trees", load([DATA / "fungi16" / "gene_trees.nwk.gz"], options)
    if not quick:
        searches = ["builtin", "diamond"] if find_diamond(Settings()) else ["builtin"]
        for name, search in product(("mycoplasma20", "enterobacterales"), searches):
            yield name, f"proteomes, {search}", searched(name, search)


def accepted_clades(name: str, species: Sequence[str]) -> set[frozenset[str]]:
    kept = frozenset(species)
    accepted = {clade & kept for clade in clades(read_species_tree(DATA / name / "expected.nwk"))}
    return {clade for clade in accepted if 1 < len(clade) < len(kept)}


def recovered(name: str, tree: NamedTree | None, species: Sequence[str]) -> Row:
    """How many clades of the accepted tree on `species` the rooted `tree` has."""
    accepted = accepted_clades(name, species)
    return {"found": len(accepted & set(clades(tree) if tree else ())), "accepted": len(accepted)}


def run(name: str, dataset: Dataset, settings: Settings, species: Sequence[str] | None = None) -> Row:
    """A well supported clade counts as wrong if it conflicts with an accepted one."""
    species = species or dataset.genes.species
    curation = Curation(dropped_species=frozenset(dataset.genes.species) - set(species))
    with measured() as usage:
        result = analyse(dataset, settings, curation=curation, workers=Workers())
    tree = result.fit and NamedTree(result.fit.tree, result.genes.species)
    row = {"method": result.method, **recovered(name, tree, species)}
    if tree and result.fit and (branches := result.branches):
        accepted = accepted_clades(name, species)
        sure = [clade for clade, node in clades(tree).items() if branches.well_supported[node]]
        wrong = sum(any(one & other and one - other and other - one for other in accepted) for one in sure)
        row |= {"well_supported": len(sure), "well_supported_wrong": wrong, "s": result.fit.support}
        row |= {"root_support": branches.root_support, "cpu": usage.cpu}
    return row


def only(dataset: Dataset, species: Sequence[str]) -> Dataset:
    """`dataset` with the hits among `species`, so that the others play no part in forming families."""
    if (hits := dataset.hits) is None:
        return dataset
    kept = np.isin(dataset.genes.species, species)[dataset.genes.species_of]
    return replace(dataset, hits=hits.take(kept[hits.query] & kept[hits.target]))


def methods_for(dataset: Dataset) -> Sequence[str]:
    return _METHODS if dataset.hits is not None or dataset.gene_trees is not None else _METHODS[:2]


def defaults(name: str, dataset: Dataset, quick: bool) -> Iterator[Row]:
    settings = SETTINGS if quick else Settings(refine=False)
    for method in methods_for(dataset):
        yield run(name, dataset, replace(settings, method=method))


def stability(name: str, dataset: Dataset, quick: bool) -> Iterator[Row]:
    """The seed decides among equally cheap editings; the two thresholds matter for proteomes only."""
    changes: list[Row] = [{"seed": seed} for seed in range(1 if quick else 5)]
    if dataset.proteins is not None:
        changes += [{"similarity": similarity, "connectivity": split} for similarity, split in _AROUND]
    for change, method in product(changes, methods_for(dataset)[1:]):
        if method == "robust" or "seed" not in change:
            yield change | run(name, dataset, replace(SETTINGS, method=method, **change))
    for constant, value in () if quick else _CREDITS:
        with patch.object(paralogs, constant, value):
            yield {"constant": constant, "value": value} | run(
                name, dataset, replace(SETTINGS, method="robust")
            )


def _by_diamond(dataset: Dataset) -> bool:
    return (
        dataset.proteins is not None
        and dataset.hits is not None
        and "diamond" in dataset.hits.program.lower()
    )


def subsets(name: str, dataset: Dataset, quick: bool) -> Iterator[Row]:
    if _by_diamond(dataset):
        return
    everyone, rng = dataset.genes.species, np.random.default_rng(2015)
    draws = [
        rng.choice(everyone, round(0.6 * len(everyone)), False).tolist() for _ in range(1 if quick else 10)
    ]
    for method in methods_for(dataset):
        rows = [run(name, only(dataset, kept), replace(SETTINGS, method=method), kept) for kept in draws]
        yield {"method": method} | {key: np.sum([row.get(key, 0) for row in rows]) for key in _SUMMED}


def peer(name: str, dataset: Dataset, quick: bool) -> Iterator[Row]:
    if _revolutionhtl.PYTHON and _by_diamond(dataset):
        with measured() as usage:
            tree = _revolutionhtl.species_tree(dataset)
        yield {"method": "REvolutionH-tl", **recovered(name, tree, dataset.genes.species), "cpu": usage.cpu}


def main(quick: bool) -> None:
    if not DATA.is_dir():
        print("accuracy: skipped, because the real data is absent; set PARAPHYLO_DATA to its folder")
        return
    given = list(inputs(quick))
    for part in defaults, subsets, stability, peer:
        rows = [
            {"data": name, "input": kind, **row}
            for name, kind, dataset in given
            for row in part(name, dataset, quick)
        ]
        if rows:
            write_csv(f"accuracy_{part.__name__}", rows)
