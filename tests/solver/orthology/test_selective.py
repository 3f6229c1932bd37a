"""The selective search against the exhaustive one, and from made-up proteomes to their tree."""

from dataclasses import replace

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paraphylo
from paraphylo.errors import Cancelled, LimitError
from paraphylo.jobs.local import LocalWorkers
from paraphylo.jobs.workers import Workers
from paraphylo.methods.choice import Method
from paraphylo.methods.orthologs import find_orthologs
from paraphylo.model.relation import Relation
from paraphylo.orthology import neighbours, search
from paraphylo.orthology.builtin import engine, tiles
from paraphylo.orthology.forecast import Forecast, forecast_search
from paraphylo.orthology.proteomes import Proteome, ranks
from paraphylo.orthology.thinning import family_numbers
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from tests.solver.orthology.made_up import dataset_of, evolved, mutate, named, named_pairs, protein

TREE = ((("A", "B"), ("C", ("D", "E"))), ((("F", "G"), "H"), (("I", "J"), ("K", "L"))))
PROTEINS = evolved(TREE)


def orthologs(proteins=PROTEINS, species=None, method="combined", workers=None, dataset=None, **settings):
    dataset, settings = dataset or dataset_of(proteins, species), Settings(**settings)
    return find_orthologs(dataset, Method(method, ""), settings, workers or Workers(), Progress())


def hits_of(*arguments, **settings):
    dataset, _ = orthologs(*arguments, **settings)
    return named(dataset, dataset.hits)


@pytest.fixture
def aligned(monkeypatch):
    """The number of pairs in each job that aligns."""
    counts, original = [], tiles.align_pairs
    monkeypatch.setattr(tiles, "align_pairs", lambda job: counts.append(len(job[2])) or original(job))
    return counts


def clades(node):
    if isinstance(node, str):
        return [frozenset([node])]
    below = [clades(child) for child in node]
    return [frozenset().union(*(own[0] for own in below)), *(clade for own in below for clade in own)]


def test_from_fasta_files_to_the_rooted_tree(tmp_path):
    for (species, gene), sequence in PROTEINS.items():
        with (tmp_path / f"{species}.faa").open("a") as handle:
            handle.write(f">{species}_{gene.replace('.', 'x')}\n{sequence}\n")
    dataset = paraphylo.load(sorted(tmp_path.glob("*.faa")))
    result = paraphylo.analyse(dataset, Settings(editing_seconds=0, refine=False), workers=Workers())
    found = {frozenset(result.genes.species[leaf] for leaf in clade) for clade in result.fit.tree.clusters()}
    assert {clade for clade in clades(TREE) if 1 < len(clade) < 12} <= found
    assert not result.dataset.hits.exhaustive


def test_the_pairs_are_those_of_the_exhaustive_search_and_families_have_all_their_scores():
    dataset, relation = orthologs()
    ours, theirs = named_pairs(relation), named_pairs(orthologs(exhaustive=True)[1])
    assert len(ours & theirs) >= 0.99 * len(ours | theirs)
    family, hits = family_numbers(relation, Progress()), dataset.hits
    assert (family[hits.query] == family[hits.target]).sum() == (family[:, None] == family).sum()
    young = [name for name in PROTEINS if name[1] == "youngr011"]
    assert tuple(sorted(young)) in ours


def test_a_family_of_two_species_that_are_not_scouted_together_is_found():
    dataset = dataset_of(PROTEINS)
    own, _ = search.species_proteomes(dataset.genes, dataset.proteins, Progress())
    rng = np.random.default_rng(1)
    extra = {}
    for a in "ABCDE":
        for b in "FGHIJKL":
            ancestor = protein(rng, 150)
            extra |= {(species, f"only{a}{b}"): mutate(rng, ancestor, 0.1) for species in (a, b)}
    assert len(neighbours.searched_pairs(own, Progress())) < 12 + 35
    assert sum(a[1] == b[1] and a in extra for a, b in named_pairs(orthologs(PROTEINS | extra)[1])) == 35


def test_names_jobs_workers_and_the_cache_change_nothing(monkeypatch):
    hits = hits_of(cache_gb=0)

    def other(name):
        return chr(200 - ord(name[0])), name[1][::-1]

    renamed = hits_of({other(name): sequence for name, sequence in PROTEINS.items()}, cache_gb=0)
    assert renamed == {(other(a), other(b)): hit for (a, b), hit in hits.items()}
    hits_of(species="ACDEFHJ", similarity=0.5)
    monkeypatch.setattr(engine, "JOB_PAIRS", 200)
    monkeypatch.setattr(engine, "TILE_LETTERS", 15_000)
    with LocalWorkers(2) as workers:
        assert hits_of(workers=workers) == hits


def test_adding_or_dropping_a_species_repeats_little(aligned):
    hits_of(species="ABCDEFGHIJK")
    first = sum(aligned)
    hits_of(species="ABCDEFGHIJK")
    assert sum(aligned) == first
    hits_of(species="ABCDEFGHIJ")
    assert sum(aligned) < 1.05 * first
    hits_of()
    assert sum(aligned) < 1.3 * first


def test_a_cancelled_search_loses_one_job_at_most(aligned, monkeypatch):
    monkeypatch.setattr(engine, "JOB_PAIRS", 300)
    whole = hits_of(cache_gb=0)
    needed, counting = sum(aligned), tiles.align_pairs
    aligned.clear()

    def interrupted(job):
        if sum(aligned) > 0.7 * needed:
            raise Cancelled()
        return counting(job)

    monkeypatch.setattr(tiles, "align_pairs", interrupted)
    with pytest.raises(Cancelled):
        hits_of()
    monkeypatch.setattr(tiles, "align_pairs", counting)
    assert hits_of() == whole
    assert sum(aligned) == needed


@pytest.mark.parametrize("exhaustive", [False, True])
def test_thinned_hits_give_the_same_pairs_without_a_search(exhaustive, monkeypatch):
    rng = np.random.default_rng(2)
    ancestor = protein(rng, 200)
    paralogs = [mutate(rng, ancestor, 0.3) for _ in range(12)]
    large = {(s, f"p{i}"): mutate(rng, old, 0.05) for s in "ABC" for i, old in enumerate(paralogs)}
    dataset, relation = orthologs(PROTEINS | large, "ABC", exhaustive=exhaustive)
    hits = named(dataset, dataset.hits)
    outside = [sum(a == name and b[1] != name[1] for a, b in hits) for name in large]
    assert min(outside) >= 2
    assert sum(outside) < 0.4 * 36 * 33
    assert all((b, a) in hits for a, b in hits)
    monkeypatch.delattr(search, "search_proteomes")
    assert named_pairs(orthologs(dataset=dataset, exhaustive=exhaustive)[1]) == named_pairs(relation)


@pytest.mark.parametrize("change", [{"similarity": 0.3}, {"exhaustive": True}, {"method": "published"}])
def test_hits_chosen_for_other_settings_are_searched_again(change):
    dataset, _ = orthologs(species="ABCDEF")
    again, _ = orthologs(dataset=dataset, **change)
    assert again.hits.scope != dataset.hits.scope
    assert named(again, again.hits) == hits_of(species="ABCDEF", **change)
    assert again.hits.exhaustive == ("similarity" not in change)


def test_the_forecast_knows_when_a_search_is_due_and_its_size():
    before = forecast_search(dataset_of(PROTEINS), Settings())
    dataset, relation = orthologs()
    assert len(relation) / 3 < before.pairs < 3 * len(relation)
    assert len(dataset.hits) / 3 < before.hits < 3 * len(dataset.hits)
    assert forecast_search(dataset, Settings()) == Forecast()
    assert forecast_search(dataset, Settings(method="published")).seconds > before.seconds > 0


def test_families_whose_scores_cannot_fit_in_memory_stop_the_search(monkeypatch):
    memory = psutil.virtual_memory()._replace(total=1000)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)
    with pytest.raises(LimitError, match=r"12 proteomes will need about .* Leave some species out"):
        orthologs()


def test_all_hits_of_an_older_project_stay():
    dataset, _ = orthologs(species="ABC")
    older = replace(dataset, hits=replace(dataset.hits, scope=""))
    assert orthologs(dataset=older, similarity=0.3)[0].hits is older.hits


def test_auto_keeps_the_hits_of_a_diamond_that_is_no_longer_named():
    dataset, _ = orthologs(species="ABC")
    scope = dataset.hits.scope.replace("selective", "DIAMOND")
    saved = replace(dataset, hits=replace(dataset.hits, scope=scope))
    assert orthologs(dataset=saved)[0].hits is saved.hits
    assert orthologs(dataset=saved, search="builtin")[0].hits.scope == dataset.hits.scope


def test_families_that_are_given_get_their_scores():
    dataset = dataset_of(PROTEINS)
    members = [gene for gene, name in enumerate(dataset.genes.ids) if name.split(".")[0] == "g3"]
    given = Relation.from_pairs(dataset.genes, [(a, b) for a in members for b in members])
    hits = orthologs(dataset=replace(dataset, relation=given))[0].hits
    assert (np.isin(hits.query, members) & np.isin(hits.target, members)).sum() == len(members) ** 2


@pytest.mark.parametrize("species", ["A", "AB", "ABCDEFG"])
def test_odd_proteins_and_identical_proteomes(species):
    usual = PROTEINS["A", "g1"]
    odd = {"one": usual, "copy": usual, "x": "XXXX", "m": "M", "none": "", "low": "Q" * 300}
    found = hits_of({(s, gene): sequence for s in species for gene, sequence in odd.items()})
    related = [(s, gene) for s in species for gene in ("one", "copy")]
    assert len({found[a, b][0] for a in related for b in related}) == 1
    assert all(a == b for a, b in hits_of({(s, "g"): "X" * (i + 1) for i, s in enumerate(species)}))


def test_the_searched_pairs_grow_linearly_and_hold_each_clade_together():
    rng = np.random.default_rng(3)
    ancestors = [protein(rng, 20_000) for _ in range(5)]
    own = [Proteome((mutate(rng, ancestors[i % 5], 0.03),)) for i in range(40)]
    pairs = neighbours.searched_pairs(own, Progress())
    assert len(pairs) <= 5 * len(own)
    for clade in range(5):
        reached = {clade}
        for _ in range(8):
            reached |= {n for pair in pairs if reached & set(pair) for n in pair if n % 5 == clade}
        assert len(reached) == 8


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 5))))
def test_a_rank_counts_the_better_rows_of_the_group(rows):
    group, score = np.array(rows, np.int32).reshape(-1, 2).T
    assert ranks(group, score).tolist() == [sum(g == h and t > s for h, t in rows) for g, s in rows]
