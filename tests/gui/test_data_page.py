import random
from contextlib import suppress
from itertools import combinations

import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

import paraphylo
from paraphylo.files import resource_path
from paraphylo.milp.cbc import find_cbc
from paraphylo.model.branches import Call
from paraphylo.model.dataset import ImportOptions
from paraphylo.orthology.cache import cache_folder, cache_size
from paraphylo.pipeline import analyse
from paraphylo.progress import Update
from paraphylo.project import Project
from paraphylo.settings import OF_THIS_COMPUTER, OPTIONS, Settings
from paraphylo_gui.controllers import documents
from paraphylo_gui.controllers.curating import use_species
from paraphylo_gui.dialogs.error import ErrorDialog
from paraphylo_gui.dialogs.importing import ImportDialog
from paraphylo_gui.dialogs.question import Button
from paraphylo_gui.model.preferences import Preferences
from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import Topic
from paraphylo_gui.model.verdict import Next
from paraphylo_gui.shell.window import MainWindow
from paraphylo_gui.views.export_dialog import ExportDialog
from tests.gui.driving import (
    ODD_NAMES,
    cells,
    drop,
    open_dialog,
    retype,
    settle,
    unnamed_controls,
    wait_until,
    worker_processes,
    write_small_input,
)
from tests.processes import all_end, is_cbc


def texts(widget):
    return "\n".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


@pytest.fixture
def loaded(window, example_result):
    window.documents.show(example_result.dataset)
    return window


def test_the_empty_window_opens_the_example(window, example_result):
    assert not window.commands["run"].isEnabled()
    window.data.welcome.example.click()
    settle()
    genes = example_result.genes
    assert cells(window.data.input.species, 0) == list(genes.species)
    assert cells(window.data.input.species, 1) == [f"{count:,}" for count in genes.counts]
    assert window.commands["run"].isEnabled()
    assert window.focusWidget() is window.data.outcome.run


def test_a_dropped_folder_is_read_run_and_explained(window, tmp_path):
    path = write_small_input(tmp_path / "pairs.tsv")
    path.write_text(path.read_text(encoding="utf-8") + "A\tp\tA\tr\n")
    drop(window, tmp_path)
    assert "within one species" in window.data.input.report.toPlainText()
    assert "This should take" in texts(window.data.outcome)
    shown, bar = [], []
    window.state.subscribe(lambda: shown.append(window.state.result), Topic.RESULT)
    window.analysis.worker.progressed.connect(lambda: bar.append(window.data.outcome.progress.bar.value()))
    window.data.outcome.run.click()
    assert window.data.outcome.progress.isVisible()
    assert not window.commands["run"].isEnabled()
    settle()
    early, result = shown
    assert (early.finished, result.finished) == (False, True)
    assert early.dataset is result.dataset and early.relation is result.relation
    assert frozenset({0, 1}) in result.fit.tree.clusters()
    moving = [value for value in bar if value > 0]
    assert moving == sorted(moving) and len(set(moving)) > 1
    assert window.state.selection.page is Page.TREE
    assert "well supported" in window.verdict.text.text()
    window.status.outcome.click()
    window.data.outcome.method_fold.toggle.click()
    settle()
    shown = texts(window.data.outcome)
    assert result.warnings
    assert all(text in shown for text in (result.method, result.method_reason, "3 of 4", *result.warnings))
    assert window.isWindowModified()


def test_a_run_that_was_cancelled_after_its_tree_is_finished_on_request(window, tmp_path):
    dataset = paraphylo.load([write_small_input(tmp_path / "pairs.tsv")])
    early = analyse(dataset, Settings(threads=1), finish=False)
    window.documents.show(dataset)
    window.state.set_result(early)
    assert window.analysis.finisher.busy
    window.commands["cancel"].trigger()
    for page in Page:
        window.commands[page].trigger()
        settle()
    assert window.state.result is early
    window.state.select_family(1)
    window.state.set_style("note", "made meanwhile")
    place, runs = window.state.selection, window.state.changes[Topic.RUN]
    window.verdict.links.itemAt(0).widget().click()
    settle()
    state = window.state
    assert state.result.history and not window.verdict.isVisible()
    assert (state.selection, state.changes[Topic.RUN], state.styles) == (
        place,
        runs,
        {"note": "made meanwhile"},
    )
    state.undo()
    assert state.result.finished


def test_a_long_run_is_not_dropped_without_a_question(loaded, answers, monkeypatch):
    monkeypatch.setattr(documents, "LONG_RUN_SECONDS", -1)
    loaded.commands["run"].trigger()
    answers.extend([Button.Cancel, Button.Cancel, Button.Yes])
    for command in ("quit", "close"):
        loaded.commands[command].trigger()
        assert loaded.isVisible() and loaded.analysis.worker.busy
    loaded.commands["close"].trigger()
    assert not loaded.analysis.busy and loaded.state.dataset is None


def test_a_dropped_table_of_traits_goes_to_the_tree(analysed, example_result, tmp_path):
    path, names = tmp_path / "traits.csv", example_result.genes.species
    path.write_text("species,habitat\n" + "".join(f"{name},pond\n" for name in names))
    drop(analysed, path)
    assert analysed.state.selection.page is Page.TREE
    assert "habitat" in str(analysed.state.styles) and analysed.state.result is example_result
    analysed.commands["undo"].trigger()
    assert not analysed.state.styles
    assert analysed.status.news.text().startswith("Undone: ")


def test_too_few_species_is_said_before_the_run(loaded, runs, answers):
    for name in loaded.state.dataset.genes.species[2:]:
        use_species(loaded.state, name, False)
    answers.extend([Button.Cancel, Button.Yes])
    for started in (0, 1):
        loaded.commands["run"].trigger()
        assert len(runs) == started


def test_dropped_input_is_added_or_starts_anew(window, tmp_path, answers):
    first = write_small_input(tmp_path / "first.tsv")
    second = write_small_input(tmp_path / "second.tsv", ("A", "B", "C", "E"), "h")
    state = window.state
    drop(window, first)
    state.set_style("note", "kept")
    use_species(state, "B", False)
    answers.extend([Button.Cancel, Button.Yes])
    for species in ("ABCD", "ABCDE"):
        drop(window, second)
        assert state.dataset.genes.species == tuple(species)
    assert (state.styles, state.curation.dropped_species) == ({"note": "kept"}, {"B"})
    assert window.commands["undo"].text() == "&Undo add second.tsv"
    state.undo()
    assert state.dataset.genes.species == tuple("ABCD")
    first.unlink()
    window.documents.add([second])
    dialog = open_dialog(window, ErrorDialog)
    assert "first.tsv" in dialog.informativeText()
    dialog.accept()
    answers.extend([Button.No, Button.Discard])
    drop(window, second)
    assert (state.dataset.genes.species, state.styles) == (tuple("ABCE"), {})


def test_a_dropped_species_tree_goes_to_compare_once_there_is_a_result(loaded, example_result, monkeypatch):
    path, opened = resource_path("example", "true_tree.nwk"), []
    monkeypatch.setattr(loaded.pages.panel(Page.COMPARE), "open_file", opened.append)
    drop(loaded, path)
    assert "after the run" in loaded.status.news.text()
    loaded.state.set_result(example_result)
    settle()
    assert opened == [path]
    drop(loaded, path)
    assert (opened, loaded.state.selection.page) == ([path, path], Page.COMPARE)


def test_the_suggested_steps_lead_somewhere(analysed, example_result):
    analysed.take_step(Next.BRANCH)
    assert example_result.branches.calls[analysed.state.selection.branch] is not Call.WELL_SUPPORTED
    analysed.state.show_page(Page.DATA)
    analysed.take_step(Next.FIGURE)
    wait_until(QApplication.activeModalWidget)
    open_dialog(analysed, ExportDialog).reject()


def test_cancelling_a_run_keeps_the_result_and_leaves_no_process(analysed, example_result):
    before, stages = worker_processes(), []
    analysed.analysis.worker.progressed.connect(stages.append)
    analysed.commands["run"].trigger()
    wait_until(lambda: stages)
    assert worker_processes() > before
    analysed.commands["cancel"].trigger()
    settle()
    assert worker_processes() == before
    assert analysed.state.result is example_result
    assert analysed.commands["run"].isEnabled()


@pytest.mark.skipif(find_cbc() is None, reason="CBC does not run here")
@pytest.mark.parametrize("command", ["cancel", "quit"])
def test_cancelling_or_quitting_inside_cbc_leaves_no_process(window, tmp_path, command, monkeypatch):
    monkeypatch.setattr(documents, "LONG_RUN_SECONDS", float("inf"))
    chance, path = random.Random(0), tmp_path / "hard.tsv"
    pairs = (pair for pair in combinations(range(14), 2) if chance.random() < 0.5)
    path.write_text("".join(f"S{a}\tg\tS{b}\tg\n" for a, b in pairs))
    window.documents.show(paraphylo.load([path]))
    window.state.set_settings(Settings(method="published", solver="reference", backend="cbc", threads=1))
    before, caught = worker_processes(), []

    def cbc_is_solving():
        for process in psutil.Process().children(recursive=True) if not caught else ():
            with suppress(psutil.Error):
                if is_cbc(process):
                    # Held still, it cannot finish before the command comes.
                    process.suspend()
                    caught.extend(worker_processes() - before)
        return caught or not window.analysis.worker.busy

    window.commands["run"].trigger()
    wait_until(cbc_is_solving)
    window.commands[command].trigger()
    settle()
    assert len(caught) >= 2
    assert all_end(caught)
    assert window.state.result is None
    assert window.isVisible() == (command == "cancel")


def test_the_time_remaining_is_shown(loaded):
    loaded.analysis.worker.progressed.emit(Update("Searching", 0.25, 200.0, "3 of 12"))
    strip = loaded.status.strips["Starting the analysis"]
    assert (strip.stage.text(), strip.bar.value()) == ("Searching (3 of 12)", 250)
    assert strip.left.text().startswith("about 3 min left")


def test_data_without_a_duplication_gets_an_explanation_and_no_tree(window, tmp_path):
    path = tmp_path / "single.tsv"
    path.write_text("".join(f"{a}\tg{n}\t{b}\tg{n}\n" for n in range(5) for a, b in combinations("ABCD", 2)))
    result = paraphylo.analyse(paraphylo.load([path]), Settings(threads=1))
    window.documents.show(Project.of(result))
    settle()
    assert "duplication" in result.no_tree_reason
    assert f"There is no species tree. {result.no_tree_reason}" in texts(window.data.outcome)
    assert not window.commands["newick"].isEnabled()
    for page in Page:
        window.commands[page].trigger()
        settle()
        assert window.pages.current.isVisible()


def test_a_bad_file_names_its_line_and_changes_nothing(analysed, example_result, tmp_path, answers):
    path = write_small_input(tmp_path / "bad.tsv")
    lines = path.read_text(encoding="utf-8").splitlines()
    path.write_text("\n".join([*lines, "A\tonly two"]))
    answers.append(Button.No)
    drop(analysed, path)
    dialog = open_dialog(analysed, ErrorDialog)
    assert f"bad.tsv, line {len(lines) + 1}" in dialog.informativeText()
    dialog.accept()
    assert analysed.state.result is example_result


def test_ids_without_a_species_lead_to_the_import_dialog(window, tmp_path):
    path = tmp_path / "ids.tsv"
    pairs = list(combinations(("one", "two", "three", "four"), 2))
    path.write_text("".join(f"g{n}@{a}\tg{n}@{b}\n" for n in range(9) for a, b in pairs))
    drop(window, path)
    dialog = open_dialog(window, ImportDialog)
    wait_until(dialog.file.count)
    assert dialog.separator.text() == "@"
    dialog.rule.setCurrentText("The end of each gene id")
    wait_until(dialog.confirm.isEnabled)
    assert dialog.lines.toPlainText().startswith("g0@one")
    assert "is then gene g0 of species" in dialog.example.text()
    rows = {item.text(0): item for item in map(dialog.species.topLevelItem, range(4))}
    rows["two"].setText(2, "one")
    assert not dialog.confirm.isEnabled()
    rows["two"].setText(2, "Second")
    rows["four"].setCheckState(0, Qt.CheckState.Unchecked)
    dialog.confirm.click()
    settle()
    assert window.state.dataset.genes.species == ("Second", "one", "three")
    assert window.state.dataset.options == ImportOptions(None, "suffix", "@", (("two", "Second"),), ("four",))


def test_the_import_dialog_takes_a_species_map(window, tmp_path, answers):
    (tmp_path / "ids.tsv").write_text("x1\ty1\ny1\tz1\n")
    (tmp_path / "map.tsv").write_text("x1\tX\ny1\tY\nz1\tZ\n")
    answers.append(tmp_path / "ids.tsv")
    window.commands["import"].trigger()
    dialog = open_dialog(window, ImportDialog)
    wait_until(dialog.problem.isVisible)
    assert "x1" in dialog.problem.text.text()
    dialog.map.setText(str(tmp_path / "map.tsv"))
    wait_until(dialog.confirm.isEnabled)
    dialog.confirm.click()
    settle()
    assert window.state.dataset.genes.species == ("X", "Y", "Z")


def test_every_setting_has_an_editor_that_changes_it(loaded):
    editors = loaded.data.settings.editors
    assert editors.keys() == OPTIONS.keys()
    assert [name for name, editor in editors.items() if editor.isVisible()] == [
        "method",
        "outgroup",
        "bootstrap",
    ]
    editors["method"].setCurrentIndex(editors["method"].findData("published"))
    editors["weighted"].click()
    for name, text in {
        "bootstrap": "1,000",
        "evalue": "1e-5",
        "coverage": "0,7",
        "similarity": "0.8",
    }.items():
        retype(editors[name], text)
    assert loaded.state.settings == Settings(
        method="published", weighted=False, bootstrap=1000, evalue=1e-5, coverage=0.7, similarity=0.8
    )
    retype(editors["similarity"], "")
    assert loaded.state.settings.similarity is None


@pytest.mark.parametrize("text", ["1.5", "nan", "half"])
def test_an_unusable_value_is_explained_and_not_used(loaded, text):
    editor = loaded.data.settings.editors["coverage"]
    retype(editor, text)
    assert loaded.state.settings.coverage == 0.5
    assert "from 0 to 1" in editor.problem.text.text()


def test_diamond_is_chosen_from_a_file_and_the_cache_is_cleared(loaded, answers, tmp_path):
    cache_folder().mkdir(parents=True)
    (cache_folder() / "x.hits").write_bytes(bytes(2_000_000))
    form = loaded.data.settings
    form.folds["Genomes"].toggle.click()
    settle()
    assert form.cache_size.text() == "2.0 MB in use"
    form.clear_cache.click()
    settle()
    assert (cache_size(), form.cache_size.text()) == (0, "empty")
    answers.append(tmp_path / "diamond")
    form.browse.click()
    assert loaded.state.settings.diamond == form.editors["diamond"].text() == str(tmp_path / "diamond")


def test_this_computers_settings_are_kept_and_never_come_from_a_project(loaded, example_result):
    theirs = Settings(seed=5, threads=64, scheduler="their scheduler", diamond="their program", cache_gb=0)
    loaded.documents.show(Project(example_result.dataset, theirs))
    assert loaded.state.settings == Settings(seed=5)
    for name, text in {"threads": "3", "scheduler": "my scheduler"}.items():
        retype(loaded.data.settings.editors[name], text)
    assert Preferences.load().computer.keys() == OF_THIS_COMPUTER
    loaded.documents.show(Project(example_result.dataset, theirs))
    assert loaded.state.settings == Settings(seed=5, threads=3, scheduler="my scheduler")
    later = MainWindow()
    assert later.state.settings == Settings(threads=3, scheduler="my scheduler")
    later.close()
    later.deleteLater()


def test_the_run_gets_the_settings_of_the_form(loaded, runs):
    editors = loaded.data.settings.editors
    editors["tree"].setCurrentText("Fewest triples")
    editors["bootstrap_by"].setCurrentText("Triple")
    retype(editors["scheduler"], "my scheduler")
    loaded.commands["run"].trigger()
    assert runs[0][1] == Settings(tree="fewest-triples", bootstrap_by="triple", scheduler="my scheduler")


def test_import_options_read_the_open_files_again(window, tmp_path):
    window.documents.show(paraphylo.load([write_small_input(tmp_path / "odd.tsv", (*ODD_NAMES, "D"))]))
    window.commands["options"].trigger()
    dialog = open_dialog(window, ImportDialog)
    wait_until(dialog.confirm.isEnabled)
    assert set(cells(dialog.species, 0)) == {*ODD_NAMES, "D"}
    assert unnamed_controls(dialog) == []
    dialog.species.topLevelItem(cells(dialog.species, 0).index("D")).setText(2, "<b>D")
    dialog.confirm.click()
    settle()
    assert set(cells(window.data.input.species, 0)) == {*ODD_NAMES, "<b>D"}
