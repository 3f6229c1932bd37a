import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import paraphylo
from paraphylo.figures.family.pairs import Pair
from paraphylo.model.curation import Curation
from paraphylo.project import Project
from paraphylo_gui.controllers.curating import CorrectionsDialog, PartnerDialog
from paraphylo_gui.model.selection import Page
from tests.gui.driving import curation_actions, open_dialog, retype, settle


@pytest.fixture
def unsolved(analysed, monkeypatch):
    """The window, noting the runs that it would start."""
    analysed.runs = []
    monkeypatch.setattr(analysed.analysis.worker, "start", lambda job, done: analysed.runs.append(job.args))
    return analysed


def test_forcing_a_deleted_pair_solves_again_and_undo_brings_the_result_back(analysed, example_result):
    state, page = analysed.state, analysed.pages.current
    state.select_family(int(example_result.table.deleted.nonzero()[0][-1]))
    settle()
    kinds = page.family.kinds[tuple(page.family.edits.T)].tolist()
    page.details.edits.selectRow(kinds.index(Pair.DELETED))
    pair = state.selection.genes
    curation_actions(analysed)["Force pair as orthologs"].trigger()
    settle()
    forced = state.result
    assert page.family.result is forced
    assert state.selection.genes == pair
    assert page.family.kinds[tuple(page.family.position[gene] for gene in pair)] == Pair.KEPT
    assert page.details.remark.text() == "Orthologs: you forced this pair."
    assert analysed.commands["undo"].text().startswith("&Undo force ")
    analysed.commands["undo"].trigger()
    assert state.result is example_result
    analysed.commands["redo"].trigger()
    assert state.result is forced


def test_each_correction_reaches_the_run_with_the_previous_result(unsolved, example_result):
    state, genes = unsolved.state, example_result.genes
    members = example_result.families.cotrees[0].leaves().tolist()
    a, b = min(members), max(members)
    assert not curation_actions(unsolved)["Forbid pair as orthologs"].isEnabled()
    state.set_settings(paraphylo.Settings(seed=77))
    state.select_genes((b, a))
    curation_actions(unsolved)["Forbid pair as orthologs"].trigger()
    state.select_genes((a,))
    for text in (f"Leave out {genes.ids[a]}", f"Leave out species {genes.name(a)[0]}", "Leave out family F1"):
        curation_actions(unsolved)[text].trigger()
    _, settings, curation, previous = unsolved.runs[-1]
    assert curation == Curation(
        forbidden=frozenset({(genes.name(a), genes.name(b))}),
        dropped_genes=frozenset(map(genes.name, members)),
        dropped_species=frozenset({genes.name(a)[0]}),
    )
    assert (len(unsolved.runs), settings.seed, previous) == (4, 0, example_result)
    assert unsolved.runs[1][2].dropped_genes == {genes.name(a)}


def test_a_gene_is_forced_together_with_one_of_another_family(unsolved, example_result):
    genes, cotrees = example_result.genes, example_result.families.cotrees
    a, b = int(cotrees[0].leaves().min()), int(cotrees[1].leaves().max())
    unsolved.state.select_genes((a,))
    curation_actions(unsolved)["Force as ortholog of…"].trigger()
    dialog = open_dialog(unsolved, PartnerDialog)
    for gene in (a, b):
        assert not unsolved.state.curation
        retype(dialog.finder, genes.ids[gene])
        QTest.keyClick(dialog.finder, Qt.Key.Key_Return)
        settle()
    assert unsolved.state.curation.forced == {(genes.name(a), genes.name(b))}


def test_a_species_is_unticked_on_the_data_page(unsolved, example_result):
    unsolved.state.show_page(Page.DATA)
    table = unsolved.data.input.species
    table.setCurrentIndex(table.model().index(2, 0))
    QTest.keyClick(table, Qt.Key.Key_Space)
    assert unsolved.state.curation.dropped_species == {example_result.genes.species[2]}
    assert unsolved.data.outcome.outdated.isVisible()
    assert not unsolved.runs


def test_corrections_of_a_reopened_project_can_be_taken_back(unsolved, example_result):
    curation = Curation(dropped_species=frozenset({"A", "B"}))
    unsolved.documents.show(Project(example_result.dataset, curation=curation, result=example_result))
    assert not unsolved.runs
    curation_actions(unsolved)["All corrections…"].trigger()
    dialog = open_dialog(unsolved, CorrectionsDialog)
    dialog.list.setCurrentRow(0)
    dialog.take_back.click()
    assert unsolved.runs[-1][2] == Curation(dropped_species=frozenset({"B"}))
