import csv
import os
import subprocess
import sys

import psutil
from Bio import Phylo
from PySide6.QtWidgets import QMessageBox

from paraphylo.project import Project, open_project, save_project
from paraphylo_gui.dialogs.error import ErrorDialog
from paraphylo_gui.model.preferences import Preferences, state_folder
from tests.gui.driving import drop, open_dialog, settle, wait_until, worker_processes

Button = QMessageBox.StandardButton

CRASH = """
import os, sys
from pathlib import Path
from paraphylo_gui.shell.qt_application import Application
from paraphylo_gui.self_test import wait_until
from paraphylo_gui.shell.window import MainWindow
from paraphylo.project import open_project

app, path = Application(), Path(sys.argv[1])
window = MainWindow()
window.state.open(**vars(open_project(path)), path=path)
window.recovery.timer.setInterval(0)
window.state.set_style("note", "unsaved")
wait_until(window.recovery.slot.copy.exists)
os.fsync = lambda _: os._exit(9)
window.documents.save()
app.exec()
"""


def test_a_saved_project_opens_again_from_the_recent_files(analysed, example_result, answers, tmp_path):
    analysed.state.set_style("note", "kept")
    answers.append(tmp_path / "my run")
    analysed.commands["save"].trigger()
    settle()
    assert not analysed.isWindowModified()
    assert analysed.windowTitle().startswith("my run")
    analysed.commands["close"].trigger()
    assert analysed.data.welcome.isVisible()
    analysed.commands.recent.aboutToShow.emit()
    analysed.commands.recent.actions()[0].trigger()
    settle()
    assert analysed.state.path == tmp_path / "my run.paraphylo"
    assert analysed.state.styles == {"note": "kept"}
    assert analysed.state.result.fit.tree.clusters() == example_result.fit.tree.clusters()


def test_closing_with_unsaved_work_asks_first(analysed, answers, tmp_path):
    analysed.state.set_style("note", "new")
    answers.extend([Button.Cancel, Button.Save, "", Button.Save, tmp_path / "missing" / "x.paraphylo"])
    for _ in range(3):
        analysed.close()
        settle()
        assert analysed.isVisible()
    open_dialog(analysed, ErrorDialog).accept()
    answers.extend([Button.Save, tmp_path / "x.paraphylo"])
    analysed.close()
    wait_until(analysed.isHidden)
    assert open_project(tmp_path / "x.paraphylo").styles == {"note": "new"}


def test_opening_something_else_asks_too(analysed, answers):
    analysed.state.set_style("note", "new")
    answers.extend([Button.Cancel, Button.Discard])
    analysed.commands["example"].trigger()
    assert not analysed.documents.reader.busy
    analysed.commands["close"].trigger()
    assert analysed.state.dataset is None


def test_a_damaged_project_gets_a_message(window, example_result, tmp_path):
    path = tmp_path / "cut.paraphylo"
    save_project(path, Project.of(example_result))
    path.write_bytes(path.read_bytes()[:5000])
    drop(window, path)
    dialog = open_dialog(window, ErrorDialog)
    assert "damaged" in dialog.informativeText()
    dialog.accept()
    assert Preferences.load().recent == []


def test_dying_during_a_save_loses_neither_the_file_nor_the_work(window, example_result, tmp_path):
    path = tmp_path / "work.paraphylo"
    save_project(path, Project(example_result.dataset))
    before = path.read_bytes()
    assert subprocess.run([sys.executable, "-c", CRASH, path], env=os.environ, check=False).returncode == 9
    assert path.read_bytes() == before
    window.recovery.offer()
    assert "work.paraphylo" in window.recovery.banner.text.text()
    window.recovery.recover()
    settle()
    assert (window.state.path, window.state.styles, window.state.unsaved) == (path, {"note": "unsaved"}, True)
    assert not window.recovery.banner.isVisible()
    window.commands["save"].trigger()
    settle()
    assert list((state_folder() / "recovery").iterdir()) == []


def test_later_edits_are_kept_without_writing_the_result_again(analysed):
    recovery, state = analysed.recovery, analysed.state
    recovery.timer.setInterval(0)
    written = []
    for note in ("first", "second"):
        state.set_style("note", note)
        settle()
        written.append(recovery.slot.copy.stat().st_mtime_ns)
    assert written[0] == written[1]
    assert recovery.slot.with_edits(open_project(recovery.slot.copy)).styles == {"note": "second"}


def test_the_copy_of_a_living_window_is_not_offered_and_goes_when_it_closes(analysed):
    recovery = analysed.recovery
    recovery.timer.setInterval(0)
    analysed.state.set_style("note", "new")
    wait_until(recovery.slot.copy.exists)
    recovery.offer()
    assert not recovery.banner.isVisible()
    analysed.close_without_asking()
    assert list(recovery.slot.copy.parent.iterdir()) == []


def test_trees_and_the_listed_table_are_exported(analysed, example_result, answers, tmp_path):
    for name, kind in (("t.nwk", "newick"), ("t.nex", "nexus"), ("t.xml", "phyloxml")):
        answers.append(tmp_path / name)
        analysed.commands["newick"].trigger()
        settle()
        tree = Phylo.read(tmp_path / name, kind)
        assert {leaf.name.strip("'").replace("_", " ") for leaf in tree.get_terminals()} == set(
            example_result.genes.species
        )
    analysed.pages.current.list.filter.setCurrentText("Informative")
    settle()
    answers.append(tmp_path / "f.csv")
    analysed.commands["table"].trigger()
    settle()
    rows = list(csv.DictReader((tmp_path / "f.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["informative"] for row in rows] == ["yes"] * example_result.table.informative.sum()


def test_all_results_are_exported_and_earlier_ones_replaced_only_if_allowed(analysed, answers, tmp_path):
    (tmp_path / "report.html").write_text("earlier")
    answers.extend([tmp_path, Button.No])
    analysed.commands["folder"].trigger()
    assert not analysed.exports.worker.busy
    answers.extend([tmp_path, Button.Yes])
    analysed.commands["folder"].trigger()
    settle()
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert analysed.status.news.text() == f"Wrote {tmp_path}"
    assert {"species_tree.nwk", "summary.json", "result.paraphylo"} <= {p.name for p in tmp_path.iterdir()}


def test_a_cancelled_export_leaves_the_folder_as_it_was(analysed, tmp_path):
    (tmp_path / "summary.json").write_text("earlier")
    before = worker_processes()
    held = []

    def hold_once_drafting():
        if not held and any(tmp_path.glob(".paraphylo-*")):
            held.extend(map(psutil.Process, worker_processes() - before))
            held[0].suspend()
        return held

    analysed.exports.write_folder(tmp_path)
    wait_until(hold_once_drafting)
    analysed.status.strips["Exporting"].cancel.click()
    settle()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("summary.json", "earlier")]


def test_a_place_that_cannot_be_written_gets_a_message(analysed, answers, tmp_path):
    (tmp_path / "file").touch()
    answers.append(tmp_path / "file" / "tree.nwk")
    analysed.commands["newick"].trigger()
    settle()
    dialog = open_dialog(analysed, ErrorDialog)
    assert "Choose a place you can write to" in dialog.informativeText()
    dialog.accept()


def test_a_kept_copy_can_be_discarded(window, example_result):
    copy = state_folder() / "recovery" / "left.paraphylo"
    copy.parent.mkdir(parents=True)
    save_project(copy, Project(example_result.dataset))
    window.recovery.offer()
    assert window.recovery.banner.isVisible()
    window.recovery.discard()
    assert not window.recovery.banner.isVisible()
    assert not copy.exists()
