"""Time and memory of the simulator, the reconciliation and the refinement."""

import random
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.harness import measured, write_csv
from benchmarks.paper import Row, infer
from paraphylo.history.refinement import MAX_GENES, refine_cotrees
from paraphylo.history.summary import trace_history
from paraphylo.jobs.local import LocalWorkers
from paraphylo.jobs.workers import Workers
from paraphylo.model.dataset import Dataset
from paraphylo.model.evidence import Evidence
from paraphylo.model.relation import Genes, Relation
from paraphylo.model.result import Result
from paraphylo.model.tree import Event, Forest, Tree
from paraphylo.progress import Progress
from paraphylo.simulation.simulate import Scenario, simulate

LARGE = Scenario(species=200, families=5000, noise=0.05)


def _row(task: str, data: str, run: Callable[[Progress], object]) -> Row:
    with measured() as usage:
        run(Progress())
    return {"task": task, "data": data, "cpu": usage.cpu, "peak_mb": usage.peak_mb}


def _in_a_worker(
    step: Callable[[Result, Workers, Progress], object], result: Result, progress: Progress
) -> None:
    with LocalWorkers(1) as workers:
        step(result, workers, progress)


def _ladder(result: Result, size: int) -> Result:
    """`result` with one family: a ladder of genes from random species, so full of conflict."""
    rng, names = np.random.default_rng(0), result.genes.species
    genes = Genes.from_names((names[gene % len(names)], f"{gene:05}") for gene in range(size))
    parent = [size, *range(size, 2 * size - 1), *range(size + 1, 2 * size - 1), -1]
    events = [Event.SPECIATION if step % 2 == 0 else Event.DUPLICATION for step in range(size - 1)]
    tree = Tree.from_parents(parent, [*rng.permutation(size), *[-1] * (size - 1)], [0] * size + events)
    forest, one = Forest.from_trees([tree]), np.ones(1, np.int32)
    relation = Relation.from_pairs(genes, tree.ortholog_pairs() if size <= MAX_GENES else [])
    evidence = Evidence(forest, one - 1, np.ones(len(tree), np.float32))
    return replace(
        result,
        dataset=Dataset(genes, relation),
        relation=relation,
        filled=result.filled[:0],
        families=replace(result.families, cotrees=forest, cost=one * 0.02 * len(relation)),
        table=replace(result.table, genes=one * size, inserted=one),
        paralogs=evidence,
        evidence=evidence,
    )


def steps(families: int, sizes: tuple[int, int]) -> list[Row]:
    result = infer(simulate(replace(LARGE, families=families)).dataset, "robust")
    data = f"{LARGE.species} species, {families} families"
    rows = [_row(s.__name__, data, partial(_in_a_worker, s, result)) for s in (trace_history, refine_cotrees)]
    for step, size in zip((trace_history, refine_cotrees), sizes, strict=True):
        rows.append(
            _row(step.__name__, f"ladder of {size}", partial(_in_a_worker, step, _ladder(result, size)))
        )
    return rows


def beside_asymmetree(families: int) -> list[Row]:
    """Both simulators in one species tree, at the same rates, keeping the families of two species or more."""
    from asymmetree import treeevolve

    from paraphylo.formats.trees.newick import parse_newick

    random.seed(0)
    np.random.seed(0)
    species = treeevolve.species_tree_n(20)
    # AsymmeTree has a branch above the root, on which our families do not evolve.
    fork = species.root.children[0]
    for node in list(species.preorder())[::-1]:
        node.dist = (node.parent.tstamp - node.tstamp) / fork.tstamp if node.parent else 0
    height = fork.tstamp
    for node in species.preorder():
        node.tstamp = min(node.tstamp / height, 1 + 1e-9)
    rates = {"dupl_rate": 0.5, "loss_rate": 0.4, "hgt_rate": 0.2, "replace_prob": 0.5}
    simulator, theirs = treeevolve.GeneTreeSimulator(species), []
    started = time.process_time()
    while len(theirs) < families:
        tree = treeevolve.prune_losses(simulator.simulate(prohibit_extinction=False, **rates))
        if tree.root and len({leaf.reconc for leaf in tree.leaves()}) > 1:
            events = [node.event for node in tree.preorder() if node.children]
            theirs.append([len(list(tree.leaves())), *map(events.count, "SDH")])
    seconds = [time.process_time() - started]

    text: dict[object, str] = {}
    for node in species.postorder():
        inner = ",".join(text[child] for child in node.children)
        text[node] = (f"({inner})" if inner else f"s{node.label}") + f":{node.dist}"
    scenario = Scenario(
        species_tree=parse_newick(text[fork] + ";"),
        families=families,
        duplication=0.5,
        loss=0.4,
        transfer=0.2,
    )
    started = time.process_time()
    trees = simulate(scenario).gene_trees
    seconds.append(time.process_time() - started)
    kinds = Event.SPECIATION, Event.DUPLICATION, Event.NONE
    ours = [[len(t.leaves()), *(np.sum(t.event[t.label < 0] == kind) for kind in kinds)] for t in trees]
    rows = []
    for name, counts, cpu in zip(("AsymmeTree", "ParaPhylo"), (theirs, ours), seconds, strict=True):
        row: Row = {"simulator": name, "cpu": cpu}
        for what, values in zip(
            ("genes", "speciations", "duplications", "transfers"), np.array(counts).T, strict=True
        ):
            row |= {what: float(values.mean()), f"{what}_se": float(values.std(ddof=1) / families**0.5)}
        rows.append(row)
    return rows


def main(quick: bool) -> None:
    write_csv("history_asymmetree", beside_asymmetree(200 if quick else 3000))
    rows = steps(20, (1000, 400)) if quick else steps(200, (10_001, MAX_GENES))
    scenario = replace(LARGE, families=100) if quick else LARGE
    rows.append(
        _row(
            "simulate",
            f"{scenario.species} species, {scenario.families} families",
            partial(simulate, scenario),
        )
    )
    write_csv("history_scale", rows)
