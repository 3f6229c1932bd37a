import random
import zipfile
from dataclasses import replace

import pytest

import paraphylo
from paraphylo.model.curation import Curation
from paraphylo.project import save_project
from paraphylo_gui.controllers.curating import leave_out_genes, set_pair, use_species
from paraphylo_gui.model import history
from paraphylo_gui.model.state import AppState
from tests.gui.driving import write_small_input


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    path = write_small_input(tmp_path_factory.mktemp("undo") / "pairs.tsv")
    return [paraphylo.load([path], paraphylo.ImportOptions(rename=(("A", name),))) for name in ("A", "Z")]


@pytest.fixture(scope="module")
def result(inputs):
    return paraphylo.analyse(inputs[0], paraphylo.Settings(threads=1))


@pytest.fixture
def state(result):
    state = AppState()
    # A copy, since the file stores a shared object once.
    state.open(result.dataset, replace(result.settings), result=result)
    return state


def run(state, like):
    """A result for the present settings and corrections, without the wait."""
    state.set_result(replace(like, dataset=state.dataset, settings=state.settings, curation=state.curation))


def edit(state, chance, inputs):
    genes, number = state.dataset.genes, chance.randrange(1000)
    species, gene = chance.choice(genes.species), genes.name(chance.randrange(len(genes)))
    chance.choice(
        [
            lambda: use_species(state, species, chance.random() < 0.5),
            lambda: leave_out_genes(state, [gene], gene[1]),
            lambda: set_pair(
                state, genes.name(0), genes.name(len(genes) - 1), chance.choice([True, False, None])
            ),
            lambda: state.set_settings(replace(state.settings, seed=number)),
            lambda: state.set_settings(replace(state.settings, threads=number + 1)),
            lambda: state.set_settings(paraphylo.Settings(), "reset the settings"),
            lambda: state.root_on([species]),
            lambda: state.set_style("tree", {"names": {species: str(number)}}, "name a species"),
            lambda: state.set_style("tree", {"font_size": number}, "set the font size", merge="font size"),
            lambda: state.set_style("comparison", {"species": [species]}, "compare with a tree"),
            lambda: state.set_styles({"tree": None, "comparison": None}, "reset the style"),
            lambda: state.set_input(replace(chance.choice(inputs)), "change the import options"),
        ]
    )()


@pytest.mark.parametrize("seed", range(6))
def test_any_edits_are_undone_and_redone_to_the_same_saved_project(state, result, inputs, tmp_path, seed):
    def saved():
        save_project(tmp_path / "saved.paraphylo", state.project())
        with zipfile.ZipFile(tmp_path / "saved.paraphylo") as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    chance, files, at = random.Random(seed), [saved()], 0
    for _ in range(60):
        before = state.history.steps_taken
        if at and chance.random() < 0.25:
            state.undo()
            at -= 1
            assert saved() == files[at]
            continue
        edit(state, chance, inputs)
        if state.history.steps_taken != before:
            at += 1
            files[at:] = [saved()]
            assert state.history.current.action
        elif state.history.current.merge:
            files[at] = saved()
    for expected in reversed(files[:at]):
        state.undo()
        assert saved() == expected
    assert state.history.peek(-1) is None and not state.unsaved and state.result is result
    for expected in files[1:]:
        state.redo()
        assert saved() == expected


def test_undo_after_a_style_change_does_not_bring_back_a_species(state):
    use_species(state, "B", False)
    state.set_style("tree", {"font_size": 9}, "set the font size", merge="font size")
    state.set_style("tree", {"font_size": 8}, "set the font size", merge="font size")
    state.undo()
    assert (state.styles, state.curation.dropped_species) == ({}, {"B"})


def test_undo_brings_back_the_result_of_a_step_and_never_discards_the_only_one(state, result):
    use_species(state, "B", False)
    run(state, result)
    without = state.result
    state.undo()
    assert (state.result, state.earlier, state.outdated) == (result, without, False)
    state.open(result.dataset)
    use_species(state, "B", False)
    run(state, result)
    state.undo()
    assert state.result and state.outdated


def test_only_the_nearest_results_are_kept(state, result, monkeypatch):
    monkeypatch.setattr(history, "_GENES_KEPT", 0)
    shown = []
    for name in "ABC":
        use_species(state, name, False)
        run(state, result)
        shown.append(state.result)
    for _ in "ABC":
        state.undo()
        assert state.result is shown[1]
    assert state.outdated and not state.curation


def test_this_computers_settings_are_no_step(state):
    state.set_settings(replace(state.settings, seed=3))
    state.set_settings(replace(state.settings, threads=7))
    state.undo()
    assert (state.settings.seed, state.settings.threads, state.unsaved) == (0, 7, False)


def test_the_work_follows_a_renamed_species(state, inputs):
    state.curate(Curation().with_pair(("A", "p"), ("B", "q"), False), "forbid")
    state.root_on(["A"])
    state.set_style("tree", {"names": {"A": "Homo"}, "clades": [["A", "B"]]})
    state.set_input(inputs[1], "rename")
    assert state.curation.forbidden == {(("B", "q"), ("Z", "p"))}
    assert state.settings.outgroup == ("Z",)
    assert state.styles == {"tree": {"names": {"Z": "Homo"}, "clades": [["Z", "B"]]}}
