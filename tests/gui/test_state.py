import json
from dataclasses import replace

import pytest

from paraphylo.files import user_dir
from paraphylo.model.curation import Curation
from paraphylo.model.relation import Genes
from paraphylo.settings import Settings
from paraphylo_gui.model.gene_search import find_genes
from paraphylo_gui.model.preferences import Preferences, on_this_computer, remember_computer, remember_recent
from paraphylo_gui.model.selection import Page, Selection, Witness
from paraphylo_gui.model.state import Topic


def test_back_and_forward_retrace_branches_and_families_but_not_genes(state):
    state.select_branch(3)
    state.select_family(5, Witness(1, 2))
    state.select_genes((7,))
    state.back()
    assert state.selection == Selection(Page.TREE, branch=3)
    state.forward()
    assert state.selection == Selection(Page.FAMILIES, 3, 5, Witness(1, 2), (7,))
    state.back()
    state.select_branch(4)
    assert state.places.peek(1) is None


def test_a_subscriber_hears_once_of_a_change_that_touches_several_of_its_topics(state, example_result):
    calls = []
    state.subscribe(lambda: calls.append(1), Topic.RESULT, Topic.SELECTION)
    state.set_result(replace(example_result))
    state.set_style("tree", {})
    assert calls == [1]
    assert state.earlier is example_result


def test_a_change_made_while_saving_stays_unsaved(state, tmp_path):
    assert not state.unsaved
    state.set_style("tree", {"a": 1})
    saved = state.revision
    state.set_style("tree", {"a": 2})
    state.mark_saved(tmp_path / "x.paraphylo", saved)
    assert state.unsaved
    state.mark_saved(tmp_path / "x.paraphylo", state.revision)
    assert not state.unsaved


def test_only_what_bears_on_the_result_outdates_it(state):
    state.set_settings(replace(state.settings, threads=2, cache_gb=1.0))
    assert not state.outdated
    state.curate(Curation(dropped_species=frozenset({"x"})), "leave out x")
    assert state.outdated
    state.undo()
    assert not state.outdated
    state.set_settings(replace(state.settings, seed=9))
    assert state.outdated


@pytest.mark.parametrize(
    "saved",
    [
        "{",
        "[]",
        '{"version": 2, "theme": "dark"}',
        '{"version": 1, "theme": 3, "recent": [1], "computer": []}',
    ],
)
def test_damaged_or_newer_preferences_give_the_defaults(saved):
    user_dir("state").mkdir()
    (user_dir("state") / "preferences.json").write_text(saved)
    assert Preferences.load() == Preferences()


def test_preferences_keep_recent_files_and_this_computers_settings(tmp_path):
    for name in [*"abcdefghijkl", "c"]:
        remember_recent(tmp_path / name)
    remember_computer(Settings(threads=3, seed=5))
    saved = json.loads((user_dir("state") / "preferences.json").read_text(encoding="utf-8"))
    assert saved["version"] == 1
    assert saved["recent"] == [str(tmp_path / name) for name in "clkjihgfed"]
    assert on_this_computer(Settings(seed=7)) == Settings(seed=7, threads=3)


def test_genes_are_found_by_every_word_and_the_exact_id_comes_first():
    genes = Genes.from_names([("A", "g10"), ("B", "G1"), ("B", "h")], {("B", "h"): "DNA gyrase, Straße"})
    assert find_genes(genes, " g1").tolist() == [1, 0]
    assert find_genes(genes, "gyrase dna STRASSE").tolist() == [2]
    assert find_genes(genes, "(").tolist() == find_genes(genes, " ").tolist() == []
