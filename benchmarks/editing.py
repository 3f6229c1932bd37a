"""Cograph editing: real families against the paper's plain ILP, and planted cographs against tralda.

tralda is left out where it is not installed. A full run takes about ten minutes on two cores.
"""

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import nullcontext
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar
from unittest import mock

import networkx as nx
import numpy as np

from benchmarks.harness import DATA, measured, write_csv
from paraphylo.cograph.bounds import ilp
from paraphylo.cograph.bounds.tightening import Tightening
from paraphylo.cograph.core import Solution
from paraphylo.cograph.editing import edit_families
from paraphylo.cograph.graph import SCALE
from paraphylo.cograph.passes import jobs, solving
from paraphylo.cograph.passes.budget import Budget
from paraphylo.cograph.passes.solving import warm_up
from paraphylo.cograph.reference import plain_ilp
from paraphylo.formats.load import load
from paraphylo.jobs.local import LocalWorkers
from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.families import Families, Status
from paraphylo.model.relation import Genes, Relation
from paraphylo.progress import Progress
from paraphylo.settings import Settings

Row = dict[str, object]
T = TypeVar("T")

GRAPHS = {name: DATA / "mycoplasma20" / f"mycoplasma20.{name}-graph.gz" for name in ("proteinortho", "blast")}
PLAIN_SECONDS = 2
SEARCH_ONLY = Settings(editing_seconds=0)
GRAPHS_OF_SIZE = {50: 10, 100: 6, 200: 3, 500: 1, 1000: 1}
STEPS = {
    "nothing": None,
    "the pruned programme": (solving, "solve_by_pruning"),
    "the longer annealing": (solving, "deep_search"),
    "the stronger cuts": (Tightening, "with_cuts"),
    "the third pass": (jobs, "prove"),
    "the ILP": (ilp, "solve_lazily"),
}


def main(quick: bool) -> None:
    compile_kernels()
    if DATA.is_dir():
        write_csv("editing_real", [real_graph(name) for name in (["proteinortho"] if quick else GRAPHS)])
        write_csv(
            "editing_steps",
            [without(step, name) for name in list(GRAPHS)[: 1 if quick else 2] for step in STEPS],
        )
        write_csv("editing_plain", against_plain_ilp(every=40 if quick else 1))
    else:
        print("editing: the real data is absent; set PARAPHYLO_DATA to its folder")
    sizes = {50: 1, 100: 1} if quick else GRAPHS_OF_SIZE
    write_csv("editing_planted", [planted(n, p, sizes[n]) for n in sizes for p in (0.05, 0.1, 0.2)])
    write_csv("editing_proofs", [planted_with_proof(size) for size in sizes])
    write_csv("editing_huge", [huge(30, 100)] if quick else [huge(1, 4000), huge(200, 100)])


def compile_kernels() -> None:
    warm_up(None)
    for size in (8, 15, 30):
        edit(relation_of(np.argwhere(noisy_cograph(size, 0.2, 0)[0]), size), SEARCH_ONLY)


def edit(relation: Relation, settings: Settings, workers: Workers | None = None) -> Families:
    return edit_families(relation, settings, workers or Workers(), Progress())


def real_graph(name: str) -> Row:
    """The editing alone, and then the whole command from start-up to the last file, both on all cores."""
    relation = load([GRAPHS[name]]).relation
    with measured() as editing, LocalWorkers() as workers:
        families = edit(relation, Settings(), workers)
    with tempfile.TemporaryDirectory() as folder, measured() as whole:
        command = ["paraphylo", "run", GRAPHS[name], "-o", Path(folder, "out"), "--method", "published"]
        subprocess.run([sys.executable, "-m", *command], check=True, capture_output=True)
    return {
        "graph": name,
        "families": len(families),
        "edited": np.sum(families.status != Status.COGRAPH),
        "unproven": np.sum(families.status == Status.BEST_FOUND),
        "cost": families.cost.sum(),
        "bound": families.lower_bound.sum(),
        "editing_s": editing.wall,
        "editing_cpu_s": editing.cpu,
        "whole_run_s": whole.wall,
        "whole_run_cpu_s": whole.cpu,
    }


def without(step: str, name: str) -> Row:
    """The editing with one step skipped. Only the limit per family applies, which is on processor time."""

    def skipped(*arguments: object) -> Solution:
        return next(argument for argument in arguments if isinstance(argument, Solution))

    relation, where = load([GRAPHS[name]]).relation, STEPS[step]
    with (
        mock.patch.object(*where, skipped) if where else nullcontext(),
        mock.patch.object(Budget, "seconds_left", lambda _: np.inf),
        measured() as usage,
    ):
        families = edit(relation, Settings())
    return {
        "graph": name,
        "without": step,
        "cost": families.cost.sum(),
        "bound": families.lower_bound.sum(),
        "unproven": np.sum(families.status == Status.BEST_FOUND),
        "cpu_s": usage.cpu,
    }


def against_plain_ilp(every: int) -> list[Row]:
    """Each side's time is that of one core. The plain ILP's includes building the model and starting CBC."""
    relation = load([GRAPHS["proteinortho"]]).relation
    components, families = relation.components(), edit(relation, Settings())
    edited = np.flatnonzero(families.status != Status.COGRAPH)[::-every]
    species, problems = relation.genes.species_of, []
    for members in (components[family] for family in edited):
        same_species = species[members, None] == species[members]
        problems.append(np.where(same_species, -np.inf, 2 * relation.matrix(members) - 1))
    with LocalWorkers() as workers:
        bounds, seconds = np.array(workers.map(timed_plain_ilp, problems, Progress())).T
    if (bounds > families.cost[edited] + 1 / SCALE).any():
        raise AssertionError("The plain ILP's bound exceeds the cost of an editing.")
    finished = np.isfinite(bounds)
    rows: list[Row] = []
    for name, wanted in (("finished by the plain ILP", finished), ("all edited", np.ones_like(finished))):
        inside = np.isin(relation.pairs[:, 0], np.concatenate([components[f] for f in edited[wanted]]))
        part = Relation(relation.genes, relation.pairs[inside], relation.weights[inside])
        ours, fast = timed(lambda part=part: edit(part, Settings()))
        rows.append(
            {
                "families": name,
                "count": len(ours),
                "most_genes": len(part.components()[0]),
                "cost": ours.cost.sum(),
                "bound": ours.lower_bound.sum(),
                "plain_proven_cost": bounds[wanted & finished].sum(),
                "plain_s": seconds[wanted].sum(),
                "fast_s": fast,
                "speed_up": seconds[wanted].sum() / fast,
            }
        )
    return rows


def timed_plain_ilp(gain: np.ndarray) -> tuple[float, float]:
    """The proven optimum, or −∞, and the seconds."""
    (adjacency, bound), seconds = timed(lambda: plain_ilp(gain, "cbc", PLAIN_SECONDS))
    cost = np.inf if adjacency is None else np.triu(adjacency != (gain > 0), 1).sum()
    return (bound if bound >= cost - 1 / SCALE else -np.inf), seconds


def planted(size: int, noise: float, count: int) -> Row:
    """Means over `count` graphs, in processor time. Each gene has its own species, as tralda knows none."""
    trials = []
    for seed in range(count):
        edges, flips = noisy_cograph(size, noise, seed)
        relation = relation_of(np.argwhere(edges), size)
        searched, search_s = timed(lambda relation=relation: edit(relation, SEARCH_ONLY), time.process_time)
        trial = {"planted": flips, "search": searched.cost.sum(), "search_s": search_s}
        trials.append(trial | (tralda(edges, seed) if find_spec("tralda") else {}))
    row: Row = {"genes": size, "noise": noise, "graphs": count}
    row |= {key: np.mean([trial[key] for trial in trials]) for key in trials[0]}
    row["worse_than_planted"] = sum(trial["search"] > trial["planted"] for trial in trials)
    if "tralda" in row:
        row["worse_than_tralda"] = sum(trial["search"] > trial["tralda"] for trial in trials)
        row["speed_up"] = sum(t["tralda_s"] for t in trials) / sum(t["search_s"] for t in trials)
    return row


def planted_with_proof(size: int) -> Row:
    """All three passes at 10 % noise. Only the limit per family applies, and that is on processor time."""
    edges, flips = noisy_cograph(size, 0.1, 0)
    relation = relation_of(np.argwhere(edges), size)
    with measured() as usage:
        families = edit(relation, Settings(editing_seconds=3600))
    return {
        "genes": size,
        "planted": flips,
        "search": edit(relation, SEARCH_ONLY).cost.sum(),
        "cost": families.cost.sum(),
        "bound": families.lower_bound.sum(),
        "cpu_s": usage.cpu,
    }


def tralda(edges: Bools, seed: int) -> dict[str, float]:
    from tralda.cograph import edit_to_cograph

    graph = nx.from_numpy_array(edges | edges.T, edge_attr=None)
    random.seed(seed)
    edited, seconds = timed(lambda: edit_to_cograph(graph), time.process_time)
    adjacency = nx.to_numpy_array(edited, range(len(edges)), bool)
    return {"tralda": np.sum(np.triu(adjacency) != edges), "tralda_s": seconds}


def huge(links: int, size: int) -> Row:
    """One family: a chain of `links` planted cographs with 5 % noise, each tied to the next by one pair."""
    parts = [noisy_cograph(size, 0.05, seed) for seed in range(links)]
    ties = np.arange(size, links * size, size)[:, None] - [1, 0]
    pairs = np.concatenate([ties, *(np.argwhere(edges) + i * size for i, (edges, _) in enumerate(parts))])
    relation = relation_of(pairs, links * size)
    with measured() as usage:
        families = edit(relation, Settings())
    return {
        "genes": len(relation.components()[0]),
        "pairs": len(relation),
        "planted": len(ties) + sum(flips for _, flips in parts),
        "cost": families.cost.sum(),
        "bound": families.lower_bound.sum(),
        "seconds": usage.wall,
        "peak_mb": usage.peak_mb,
    }


def noisy_cograph(size: int, noise: float, seed: int) -> tuple[Bools, int]:
    """The upper triangle of a random cograph with each pair flipped by chance, and the number of flips.

    The cotree splits its leaves at a uniform point. Its root is a speciation, and other nodes are by a coin.
    """
    rng = np.random.default_rng([size, round(100 * noise), seed])
    edges, pending = np.zeros((size, size), bool), [(0, size)]
    while pending:
        low, high = pending.pop()
        if high - low > 1:
            middle = int(rng.integers(low + 1, high))
            edges[low:middle, middle:high] = high - low == size or rng.random() < 0.5
            pending += [(low, middle), (middle, high)]
    order, flipped = rng.permutation(size), np.triu(rng.random((size, size)) < noise, 1)
    return np.triu((edges | edges.T)[order][:, order]) ^ flipped, int(flipped.sum())


def relation_of(pairs: Ints, size: int) -> Relation:
    return Relation.from_pairs(Genes.from_names((f"s{gene:05}", "g") for gene in range(size)), pairs)


def timed(work: Callable[[], T], clock: Callable[[], float] = time.perf_counter) -> tuple[T, float]:
    began = clock()
    return work(), clock() - began
