"""The triple step and the least resolved trees against the paper's plain ILPs, and a run with bootstrap."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from math import comb
from typing import TypeVar

import paraphylo
from benchmarks._whole_run import Row, whole_run
from benchmarks.harness import DATA, write_csv
from paraphylo.errors import LimitError
from paraphylo.formats.trees.newick import parse_newick
from paraphylo.jobs.workers import Workers
from paraphylo.model.dataset import Dataset
from paraphylo.model.fit import TreeFit, TripleWeights
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from paraphylo.simulation.simulate import Scenario, simulate
from paraphylo.trees.build import unpack
from paraphylo.trees.fitting import fit_tree
from paraphylo.trees.plain_ilp import plain_least_resolved
from paraphylo.triples.display import kept_triples
from paraphylo.triples.plain_ilp import plain_best_tree

T = TypeVar("T")

TERNARY = (
    "(((SE001,SE002,SE003),SE004,SE005),(SE006,(SE007,SE008,SE009),SE010),(SE011,SE012,(SE013,SE014,SE015)));"
)
FUNGI = DATA / "fungi16" / "pairs.tsv.gz"
MYCOPLASMA = DATA / "mycoplasma20" / "mycoplasma20.proteinortho-graph.gz"
PLAIN_SECONDS = 10


def main(quick: bool) -> None:
    limit = 1 if quick else PLAIN_SECONDS
    ternary = {f"ternary, noise {p}": _triples(_ternary(p)) for p in ((0.05,) if quick else (0, 0.05))}
    files = {"fungi16": FUNGI, "mycoplasma20": MYCOPLASMA} if DATA.is_dir() and not quick else {}
    real = {name: _triples(paraphylo.load([file])) for name, file in files.items()}
    write_csv("species_tree_triples", [_triple_step(*case, limit) for case in (ternary | real).items()])
    write_csv("species_tree_resolved", [row for case in ternary.items() for row in _resolved(*case, limit)])
    if real:
        write_csv("species_tree_bootstrap", list(_bootstraps()))


def _ternary(noise: float) -> Dataset:
    """With these rates about a tenth of the pairs are paralogs, as in the paper's simulations."""
    scenario = Scenario(species_tree=parse_newick(TERNARY), families=1_000, duplication=0.12, loss=0.12)
    return simulate(replace(scenario, noise=noise, noise_model="orthologous")).dataset


def _triples(dataset: Dataset) -> TripleWeights:
    return paraphylo.analyse(dataset, Settings(method="published", refine=False)).triples


def _timed(function: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return function(), time.perf_counter() - start


def _fit(triples: TripleWeights, kind: str) -> tuple[TreeFit, float]:
    """The median of five runs of all steps from the weights to the supported tree."""
    fit = partial(fit_tree, triples, range(triples.species_count), Settings(tree=kind), Workers(), Progress())
    found, seconds = sorted((_timed(fit) for _ in range(5)), key=lambda run: run[1])[2]
    assert found is not None
    return found, seconds


def _triple_step(name: str, triples: TripleWeights, limit: float) -> Row:
    fit, seconds = _fit(triples, "build")
    row = {"data": name, "species": triples.species_count, "fast_s": seconds}
    row |= {"fast_weight": int(fit.weight_kept), "fast_proven": fit.proven, "tied": int(fit.tied.sum())}
    try:
        plain, seconds = _timed(partial(plain_best_tree, triples.table, triples.species_count, "auto", limit))
    except LimitError:
        return row | {"plain_s": limit, "plain_proven": False}
    return row | {"plain_s": seconds, "plain_weight": plain.weight, "plain_proven": not plain.gap}


def _resolved(name: str, triples: TripleWeights, limit: float) -> Iterator[Row]:
    built, _ = _fit(triples, "build")
    kept = unpack(kept_triples(triples.table, built.tree))
    for kind in ("fewest-vertices", "fewest-triples"):
        fit, fast = _fit(triples, kind)
        solve = partial(plain_least_resolved, kept, triples.species_count, kind, "auto", limit)
        (tree, proven), plain = _timed(solve)
        yield {
            "data": name,
            "tree": kind,
            "kept_triples": len(kept),
            "build_cost": _cost(built.tree, kind),
            "fast_s": fast,
            "fast_cost": _cost(fit.tree, kind),
            "fast_proven": fit.proven and fit.resolution_proven,
            "plain_s": plain,
            "plain_cost": tree and _cost(tree, kind),
            "plain_proven": proven,
            "speedup": plain / fast,
        }


def _cost(tree: Tree, kind: str) -> int:
    """The inner vertices below the root, or the displayed triples."""
    if kind == "fewest-vertices":
        return len(tree.clades())
    sizes = [(len(tree.leaves(node)), len(tree.leaves(tree.parent[node]))) for node in tree.clades()]
    return sum(comb(own, 2) * (above - own) for own, above in sizes)


def _bootstraps() -> Iterator[Row]:
    for method, by in (("published", "component"), ("published", "triple"), ("auto", "component")):
        settings = Settings(method=method, bootstrap=100, bootstrap_by=by)
        row, stages = whole_run(FUNGI, FUNGI.with_name("expected.nwk"), settings)
        spent = sum(stage["wall_s"] for stage in stages if "bootstrap" in stage["stage"].lower())
        yield {"bootstrap_by": by, "bootstrap_s": spent} | row
