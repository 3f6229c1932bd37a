from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import paraphylo
from paraphylo.figures.family.pairs import Pair
from paraphylo.model.curation import Curation
from paraphylo.project import Project
from paraphylo_gui.controllers.curating import CorrectionsDialog, PartnerDialog, use_species
from paraphylo_gui.dialogs.outgroup import OutgroupDialog
from paraphylo_gui.model.selection import Page
from tests.gui.driving import curation_actions, open_dialog, retype, settle


@pytest.fixture
def unsolved(analysed, runs):
    """The window, noting the runs that it would start."""
    analysed.runs = runs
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


def test_unticking_species_starts_one_run_when_asked_and_back_still_works(unsolved, example_result):
    state, tree, names = unsolved.state, example_result.fit.tree, example_result.genes.species
    node = tree.clusters()[frozenset({0, 1})]
    state.select_family(3)
    state.select_branch(node)
    state.show_page(Page.DATA)
    table = unsolved.data.input.species
    for row in (2, 4, 6):
        table.setCurrentIndex(table.model().index(row, 0))
        QTest.keyClick(table, Qt.Key.Key_Space)
    assert unsolved.data.outcome.outdated.isVisible()
    assert not unsolved.runs
    unsolved.data.outcome.again.click()
    ((dataset, settings, curation, _),) = unsolved.runs
    assert curation.dropped_species == {names[2], names[4], names[6]}
    smaller = paraphylo.analyse(dataset, replace(settings, threads=1), curation=curation)
    state.set_result(smaller)
    state.back()
    assert state.selection.page is Page.TREE
    assert state.selection.branch == smaller.fit.tree.clusters()[frozenset({0, 1})]
    state.back()
    assert state.selection.page is Page.FAMILIES
    before = set(example_result.families.cotrees[3].leaves().tolist())
    assert before & set(smaller.families.cotrees[state.selection.family].leaves().tolist())


def test_rooting_solves_again_with_the_smaller_side_and_the_settings_on_show(unsolved, example_result):
    state, names = unsolved.state, example_result.genes.species
    state.set_settings(paraphylo.Settings(seed=77))
    state.root_on(names[2:])
    ((dataset, settings, _, _),) = unsolved.runs
    assert (dataset, settings.outgroup, settings.seed) == (example_result.dataset, names[:2], 0)
    assert unsolved.commands["undo"].text() == f"&Undo root on {names[0]} and {names[1]}"
    rooted = replace(example_result, settings=settings)
    state.set_result(rooted)
    state.undo()
    assert (state.result, state.settings.outgroup) == (example_result, ())
    state.redo()
    assert (state.result, len(unsolved.runs)) == (rooted, 1)


def test_the_outgroup_is_chosen_in_the_form_and_loses_a_species_that_is_left_out(unsolved, example_result):
    state, names = unsolved.state, example_result.genes.species
    state.show_page(Page.DATA)
    unsolved.data.settings.editors["outgroup"].click()
    dialog = open_dialog(unsolved, OutgroupDialog)
    for row in range(len(names)):
        dialog.list.item(row).setCheckState(Qt.CheckState.Checked)
    assert not dialog.confirm.isEnabled()
    for row in range(2, len(names)):
        dialog.list.item(row).setCheckState(Qt.CheckState.Unchecked)
    dialog.confirm.click()
    assert (state.settings.outgroup, unsolved.runs) == (names[:2], [])
    use_species(state, names[0], False)
    assert state.settings.outgroup == names[1:2]


def test_corrections_of_a_reopened_project_can_be_taken_back(unsolved, example_result):
    curation = Curation(dropped_species=frozenset({"A", "B"}))
    unsolved.documents.show(Project(example_result.dataset, curation=curation, result=example_result))
    assert not unsolved.runs
    curation_actions(unsolved)["All corrections…"].trigger()
    dialog = open_dialog(unsolved, CorrectionsDialog)
    dialog.list.setCurrentRow(0)
    dialog.take_back.click()
    assert unsolved.runs[-1][2] == Curation(dropped_species=frozenset({"B"}))
