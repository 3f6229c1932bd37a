import os
import shutil
import sys

import numpy as np
import psutil
import pytest

from paraphylo.errors import Cancelled, ComputeError, InputError, LimitError
from paraphylo.jobs.local import LocalWorkers
from paraphylo.orthology import diamond
from paraphylo.orthology.builtin import engine
from paraphylo.orthology.proteomes import Proteome
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from tests.solver.orthology.made_up import dataset_of, mutate, named, protein, proteomes, search

PROTEINS = proteomes()
needs_diamond = pytest.mark.skipif(not shutil.which("diamond"), reason="DIAMOND is not installed")
needs_shell = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for DIAMOND is a shell script")
either_search = pytest.mark.parametrize("program", ["builtin", pytest.param("diamond", marks=needs_diamond)])


def hits_of(proteins, species=None, **settings):
    dataset = dataset_of(proteins, species)
    return named(dataset, search(dataset, cache_gb=0, **settings))


def stand_in(folder, version="2.1.9", action="exit 0"):
    path = folder / "diamond"
    path.write_text(
        f'#!/bin/sh\nif [ "$1" = version ]; then echo diamond version {version}; exit; fi\n{action}\n'
    )
    path.chmod(0o755)
    return str(path)


@either_search
def test_the_hits_are_the_homologs_in_order_with_self_hits(program):
    dataset = dataset_of(PROTEINS)
    hits = search(dataset, search=program)
    found = named(dataset, hits)
    homologs = [
        (a, b) for a in sorted(PROTEINS) for b in sorted(PROTEINS) if a[1].strip("b") == b[1].strip("b")
    ]
    assert list(found) == homologs
    assert all(found[name, name][2:] == (1, 1, 1) for name in PROTEINS)
    assert hits.evalue.max() < 1e-10


@either_search
def test_hits_do_not_depend_on_other_species(program):
    all_three = hits_of(PROTEINS, search=program)
    two = hits_of(PROTEINS, "AC", search=program)
    assert two == {(a, b): hit for (a, b), hit in all_three.items() if "B" not in (a[0], b[0])}


@either_search
def test_no_hit_is_lost_in_a_large_family(program):
    rng = np.random.default_rng(0)
    ancestor = protein(rng, 80)
    family = {(species, f"g{i}"): mutate(rng, ancestor, 0.1) for species in "AB" for i in range(30)}
    assert len(hits_of(family, search=program)) == 60 * 60


@either_search
def test_odd_proteins_and_identical_proteomes(program):
    usual = PROTEINS["A", "g1"]
    odd = {
        "one": usual,
        "copy": usual,
        "rare": usual[:50] + "UOBZJ*" + usual[56:],
        "x": "XXXX",
        "m": "M",
        "none": "",
    }
    odd |= {"dna": "ACGT" * 30, "low": "Q" * 300}
    found = hits_of({(s, gene): p for s in ("a&b", "Müller–株") for gene, p in odd.items()}, search=program)
    related = [(s, gene) for s in ("a&b", "Müller–株") for gene in ("one", "copy", "rare")]
    assert {(a, b) for a in related for b in related} <= set(found)
    assert found[related[0], related[4]] == found[related[0], related[0]]
    assert np.isfinite(list(found.values())).all()


@either_search
def test_proteomes_without_any_hit(program):
    assert not any(a != b for a, b in hits_of({("A", "a"): "XXXXXXX", ("B", "b"): "MK"}, search=program))


@needs_diamond
def test_both_searches_give_about_the_same_scores():
    ours, theirs = hits_of(PROTEINS), hits_of(PROTEINS, search="diamond")
    assert [hit[0] for hit in ours.values()] == pytest.approx([hit[0] for hit in theirs.values()], rel=0.05)


def test_an_evalue_grows_with_the_target_species_alone():
    rng = np.random.default_rng(1)
    size = sum(len(p) for name, p in PROTEINS.items() if name[0] == "B")
    before, after = hits_of(PROTEINS), hits_of(PROTEINS | {("B", "new"): protein(rng, size)})
    a, b = ("A", "g1"), ("B", "g1")
    assert after[a, b][1] / before[a, b][1] == pytest.approx(2)
    assert after[b, a][1] == before[b, a][1]


def test_cutting_proteomes_into_pieces_changes_nothing(monkeypatch):
    whole = hits_of(PROTEINS)
    monkeypatch.setattr(engine, "PIECE_LETTERS", 500)
    assert hits_of(PROTEINS) == whole


@needs_diamond
@pytest.mark.parametrize("scheduler", [None, "stands for any cluster"])
def test_cutting_diamond_into_blocks_changes_nothing(monkeypatch, scheduler):
    whole = hits_of(PROTEINS, "AB", search="diamond")
    monkeypatch.setattr(diamond, "BLOCK_LETTERS", 500)
    assert hits_of(PROTEINS, "AB", search="diamond", scheduler=scheduler) == whole


def test_worker_processes_give_the_same_hits():
    alone = hits_of(PROTEINS)
    with LocalWorkers(2) as workers:
        assert hits_of(PROTEINS, workers=workers) == alone


def test_diamond_runs_once_and_twice_for_added_species():
    species = [Proteome(("MK" * (i + 1),)) for i in range(5)]
    pairs = [(a, b) for a in range(5) for b in range(5)]
    assert diamond.plan_blocks(species, pairs) == [([0, 1, 2, 3, 4], [0, 1, 2, 3, 4])]
    added = [pair for pair in pairs if {1, 3} & set(pair)]
    assert diamond.plan_blocks(species, added) == [([0, 2, 4], [1, 3]), ([1, 3], [0, 1, 2, 3, 4])]


@either_search
def test_progress_rises_to_the_whole(program, monkeypatch):
    monkeypatch.setattr("paraphylo.progress._REPORT_EVERY", 0)
    updates = []
    hits_of(PROTEINS, search=program, progress=Progress(updates.append))
    shares = [update.fraction for update in updates if update.stage.startswith("Comparing")]
    assert shares == sorted(shares)
    assert len(set(shares)) > 3
    assert shares[-1] == pytest.approx(1)


def test_without_diamond_auto_is_builtin_and_insisting_is_an_error(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(diamond, "_usual_folders", list)
    dataset = dataset_of(PROTEINS, "A")
    assert search(dataset, search="auto").program == "built-in search"
    with pytest.raises(InputError, match="not on the PATH"):
        search(dataset, search="diamond")
    with pytest.raises(InputError, match=r"nowhere.*not found"):
        search(dataset, search="auto", diamond=str(tmp_path / "nowhere"))


@needs_shell
def test_auto_takes_the_built_in_search_unless_diamond_is_named(monkeypatch, tmp_path):
    path = stand_in(tmp_path, version="0.9.14")
    assert diamond.find_diamond(Settings(diamond=str(tmp_path))) == path
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    with pytest.raises(InputError, match="too old"):
        search(dataset_of(PROTEINS, "A"), search="diamond")
    stand_in(tmp_path, action="touch hits.tsv")
    assert search(dataset_of(PROTEINS, "A"), search="auto").program == "built-in search"
    assert search(dataset_of(PROTEINS, "A"), search="auto", diamond=path).program == "DIAMOND 2.1.9"


@needs_shell
@pytest.mark.parametrize("prefix", ["brew", "miniforge3", "opt/anaconda3", "miniconda3/envs/phylo"])
def test_diamond_is_found_where_an_app_started_from_finder_has_no_path(monkeypatch, tmp_path, prefix):
    home = tmp_path / "home [1]"
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(diamond, "_SYSTEM", (str(home / "brew"),))
    (home / prefix / "bin").mkdir(parents=True)
    assert stand_in(home / prefix / "bin") == diamond.find_diamond(Settings())


@needs_shell
@pytest.mark.parametrize(
    ("action", "message"),
    [
        ("echo Error: no space left >&2; exit 1", "status 1: Error: no space left"),
        ("exit 0", "cannot be read"),
        ("echo 0 0 cut > hits.tsv", "cannot be read"),
    ],
)
def test_a_failure_of_diamond_is_explained(tmp_path, action, message):
    with pytest.raises(ComputeError, match=message):
        search(dataset_of(PROTEINS), search="diamond", diamond=stand_in(tmp_path, action=action))


@needs_shell
def test_cancel_stops_diamond(tmp_path, monkeypatch):
    monkeypatch.setattr("paraphylo.progress._REPORT_EVERY", 0)
    path = stand_in(tmp_path, action=f'echo $$ > "{tmp_path}/pid"; echo shape 1/16; exec sleep 500')
    progress = Progress(lambda update: "DIAMOND" in update.stage and update.fraction and progress.cancel())
    with pytest.raises(Cancelled):
        search(dataset_of(PROTEINS), progress=progress, search="diamond", diamond=path)
    assert not psutil.pid_exists(int((tmp_path / "pid").read_text()))


def test_diamond_is_started_without_a_console_where_there_is_such_a_flag(monkeypatch):
    flags = []

    def start(command, creationflags, **details):
        flags.append(creationflags)
        raise PermissionError(13, "denied")

    monkeypatch.setattr(diamond.subprocess, "CREATE_NO_WINDOW", 0x08000000, raising=False)
    monkeypatch.setattr(diamond.subprocess, "Popen", start)
    with pytest.raises(ComputeError, match="does not start"):
        diamond.DiamondSearch("diamond.exe")
    assert flags == [0x08000000]


def test_a_search_whose_hits_cannot_fit_in_memory_stops_early(monkeypatch):
    rng = np.random.default_rng(0)
    ancestor = protein(rng, 150)
    proteins = {(f"S{number:02}", "g"): mutate(rng, ancestor, 0.1) for number in range(12)}
    assert len(hits_of(proteins, search="builtin")) == 144
    memory = psutil.virtual_memory()._replace(total=1000)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)
    with pytest.raises(LimitError, match=r"12 proteomes will need about .* Leave some species out"):
        hits_of(proteins, search="builtin")
