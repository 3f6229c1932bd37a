"""Neither names, lines, workers nor the clock decide between equally cheap editings."""

import itertools
import threading

import numpy as np
import psutil
import pytest

import paraphylo
from paraphylo.cograph.editing import edit_families
from paraphylo.cograph.passes import jobs
from paraphylo.jobs.local import LocalWorkers
from paraphylo.milp.cbc import find_cbc
from paraphylo.model.families import Status
from tests.processes import all_end, is_cbc, wait_until
from tests.solver.cograph import naive


def pair_lines(seed):
    """The same 40 noisy families of 8 species, with gene names, lines and columns shuffled by `seed`."""
    fixed, rng, lines = np.random.default_rng(0), np.random.default_rng(seed), []
    sizes = [*fixed.integers(5, 20, 37), 23, 28, 45]
    names = iter(rng.permutation(sum(sizes)))
    for size in sizes:
        genes = [f"s{species}|g{next(names)}" for species in fixed.integers(0, 8, size)]
        for pair in np.argwhere(np.triu(naive.noisy_cograph(fixed, size, 0.1 if size < 40 else 0.2)[1])):
            lines.append("\t".join(genes[gene] for gene in rng.permutation(pair)) + "\n")
    return "".join(rng.permutation(lines))


def shape(tree, species):
    """The cotree with species for leaves, whatever the order of its children."""
    shapes = []
    for node, children in enumerate(tree.children):
        inner = f"{tree.event[node]}({','.join(sorted(shapes[child] for child in children))})"
        shapes.append(inner if children else str(species[tree.label[node]]))
    return shapes[-1]


def outcome(relation, families):
    shapes = (shape(tree, relation.genes.species_of) for tree in families.cotrees)
    return sorted(zip(shapes, families.cost.tolist(), strict=True))


def load(folder, seed):
    (path := folder / f"pairs{seed}.tsv").write_text(pair_lines(seed))
    return paraphylo.load([path])


def test_shuffling_renaming_and_threads_change_no_figure_and_no_triple(tmp_path):
    runs = []
    for seed, threads in [(1, 1), (2, 2)]:
        settings = paraphylo.Settings(method="published", threads=threads, family_seconds=6, refine=False)
        result = paraphylo.analyse(load(tmp_path, seed), settings)
        # How far the bounds get may depend on the clock.
        summary = paraphylo.summarise(result) | {"edit_lower_bound": 0, "unproven_families": 0}
        figures = {key: value for key, value in summary.items() if isinstance(value, int | float)}
        runs.append((figures, outcome(result.relation, result.families), result.triples.table.tolist()))
    assert runs[0] == runs[1]
    assert runs[0][0]["edit_cost"] > 200 and runs[0][0]["triples_proven"]


def test_gene_names_decide_no_tie_in_small_families():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        size = rng.integers(4, 16)
        theta, species = naive.noisy_cograph(rng, size, 0.2)[1] * 1.0, np.sort(rng.integers(0, 4, size))
        order = np.lexsort((rng.random(size), species))
        one, other = naive.relation_of(theta, species), naive.relation_of(theta[order][:, order], species)
        assert outcome(one, naive.edit(one)) == outcome(other, naive.edit(other))


def test_a_slow_computer_proves_less_but_edits_alike(tmp_path, monkeypatch):
    relation = load(tmp_path, 1).relation
    usual = naive.edit(relation, family_seconds=2)
    monkeypatch.setattr(jobs.Clock, "left", lambda self: 0.0)
    slow = naive.edit(relation, family_seconds=2)
    assert slow.lower_bound.sum() < usual.lower_bound.sum()
    assert outcome(relation, slow) == outcome(relation, usual)


def test_a_tie_goes_to_more_ortholog_pairs_and_then_to_the_seed():
    path = naive.relation_of(naive.symmetric(np.eye(4, k=1)), range(4))
    editings = {naive.adjacency_of(naive.edit(path, seed=seed).cotrees, 4).tobytes() for seed in range(30)}
    assert len(editings) > 1 and {sum(editing) // 2 for editing in editings} == {4}


def test_families_do_not_influence_each_other():
    first, second = (naive.noisy_cograph(np.random.default_rng(seed), 16, 0.2)[1] * 1.0 for seed in (0, 1))
    together = np.block([[first, np.zeros((16, 16))], [np.zeros((16, 16)), second]])
    alone, both = naive.relation_of(first, range(16)), naive.relation_of(together, range(32))
    assert set(outcome(alone, naive.edit(alone))) < set(outcome(both, naive.edit(both)))


@pytest.mark.skipif(not find_cbc(), reason="CBC does not run here")
def test_cancelling_inside_cbc_ends_the_run_and_its_processes():
    relation = naive.relation_of(naive.noisy_cograph(np.random.default_rng(0), 18, 0.5)[1] * 1.0, range(18))
    settings = paraphylo.Settings(solver="reference", backend="cbc", family_seconds=500, editing_seconds=500)
    progress, before, started = paraphylo.Progress(), set(psutil.Process().children(recursive=True)), []

    def inside_cbc():
        started[:] = set(psutil.Process().children(recursive=True)) - before
        return any(map(is_cbc, started))

    watcher = threading.Thread(target=lambda: (wait_until(inside_cbc, 400), progress.cancel()), daemon=True)
    watcher.start()
    with LocalWorkers(1) as workers:
        with pytest.raises(paraphylo.Cancelled):
            edit_families(relation, settings, workers, progress)
        assert len(started) >= 2 and all_end([process.pid for process in started])


def test_progress_names_each_pass_and_never_runs_backwards(tmp_path):
    updates = []
    settings = paraphylo.Settings(family_seconds=1)
    families = edit_families(
        load(tmp_path, 1).relation, settings, naive.Workers(), paraphylo.Progress(updates.append)
    )
    assert Status.BEST_FOUND in families.status
    stages = [(stage, list(group)) for stage, group in itertools.groupby(updates, lambda u: u.stage)]
    assert [stage for stage, _ in stages][:2] == ["Editing gene families", "Improving the edits"]
    for _, group in stages:
        fractions = [update.fraction or 0 for update in group]
        assert fractions == sorted(fractions)
