import csv
import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import dendropy
import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QAction, QImage, QKeySequence, QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog, QLabel, QMessageBox, QTabBar, QToolButton, QWidget

import paraphylo
from paraphylo.files import resource_path, user_dir
from paraphylo.project import Project
from paraphylo_gui.controllers.curating import CorrectionsDialog, PartnerDialog
from paraphylo_gui.dialogs.help import TOPICS, AboutDialog, HelpWindow, anchor
from paraphylo_gui.model.preferences import Preferences
from paraphylo_gui.model.selection import Page
from paraphylo_gui.panels.families.scenes import View
from paraphylo_gui.self_test import self_test
from paraphylo_gui.views.figure_files import export_scene
from tests.gui.driving import (
    ODD_NAMES,
    cells,
    controls,
    curation_actions,
    open_dialog,
    reached_by_tab,
    retype,
    settle,
    unnamed_controls,
    write_small_input,
)

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")


def python(*arguments, **environment):
    plain = {
        k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    return subprocess.run(
        [sys.executable, *arguments], env=plain | environment, capture_output=True, text=True, check=False
    )


def test_the_self_test_passes_and_photographs_every_page(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    assert self_test(tmp_path, []) == 0, capsys.readouterr().err
    for page in Page:
        light, dark = (QImage(str(tmp_path / f"{page}-{theme}.png")) for theme in ("light", "dark"))
        assert light.size().toTuple() == (1280, 720)
        assert dark.pixelColor(3, 300).lightness() < 100 < light.pixelColor(3, 300).lightness()
    assert not user_dir("state").exists()


def test_the_self_test_fails_on_a_bad_file(tmp_path):
    done = python(
        "-m", "paraphylo_gui", "--self-test", tmp_path, tmp_path / "no.tsv", QT_QPA_PLATFORM="offscreen"
    )
    assert done.returncode == 1
    assert "no.tsv" in done.stderr
    assert "Traceback" not in done.stderr


@on_linux
@pytest.mark.parametrize(
    ("environment", "words"), [({}, "no display"), ({"QT_QPA_PLATFORM": "missing"}, "sudo apt install")]
)
def test_no_window_can_open(environment, words):
    done = python("-m", "paraphylo_gui", **environment)
    assert done.returncode == 2
    assert words in done.stderr
    assert "paraphylo run" in done.stderr


def test_the_empty_window_imports_nothing_heavy():
    script = (
        "import sys; from paraphylo_gui.shell.qt_application import Application, MainWindow\n"
        "app = Application(); window = MainWindow(); window.show(); app.processEvents()\n"
        "print(*{'numba', 'toytree', 'scipy', 'pulp', 'pyqtgraph', 'Bio'} & set(sys.modules), end='.')"
    )
    assert python("-c", script, QT_QPA_PLATFORM="offscreen").stdout == "."


def test_the_application_names_itself_and_opens_the_files_that_macos_sends(tmp_path):
    script = (
        "import sys; from PySide6.QtCore import QTimer; from PySide6.QtGui import QFileOpenEvent\n"
        "from paraphylo_gui.shell.qt_application import Application\n"
        "from paraphylo_gui.controllers.documents import Documents\n"
        "app = Application()\n"
        "Documents.open = lambda _, paths: (print(app.desktopFileName(), *paths), app.quit())\n"
        "QTimer.singleShot(0, lambda: [app.sendEvent(app, QFileOpenEvent(name)) for name in 'ab'])\n"
        "sys.exit(app.run([], False))"
    )
    done = python("-c", script, QT_QPA_PLATFORM="offscreen")
    assert (done.returncode, done.stdout.split()) == (0, ["paraphylo", "a", "b"]), done.stderr


@pytest.mark.parametrize("page", Page)
def test_every_control_has_a_name_and_is_reached_by_tab_and_the_page_fits(analysed, page):
    analysed.commands[page].trigger()
    for fold in analysed.data.settings.folds.values():
        fold.toggle.click()
    settle()
    assert unnamed_controls(analysed) == []
    # The toolbar's buttons repeat commands of the menus.
    missed = set(controls(analysed)) - reached_by_tab(analysed)
    assert [
        c.accessibleName() for c in missed if not (isinstance(c, QToolButton) and c.defaultAction())
    ] == []
    assert controls(analysed.pages.current)
    assert analysed.size().toTuple() == (1280, 720)


@pytest.mark.parametrize("command", ["help", "about", "batch"])
def test_so_it_is_in_dialogs(analysed, command):
    analysed.commands[command].trigger()
    dialog = open_dialog(analysed, QDialog)
    assert unnamed_controls(dialog) == []
    assert reached_by_tab(dialog) >= set(controls(dialog))
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    assert not dialog.isVisible()


def test_no_two_commands_share_their_keys(analysed):
    keys = [key.toString() for action in analysed.findChildren(QAction) for key in action.shortcuts()]
    assert len(keys) == len(set(keys)) > 20


def test_the_theme_is_applied_and_remembered(window):
    for theme in ("dark", "light"):
        window.commands[theme].trigger()
        assert window.state.dark == (window.palette().window().color().lightness() < 100) == (theme == "dark")
        assert Preferences.load().theme == theme


def help_text(topic):
    return resource_path("help", f"{topic}.md").read_text(encoding="utf-8")


def test_help_has_no_dead_link_and_follows_one(window):
    anchors = {topic: set(map(anchor, re.findall(r"^#+ (.*)", help_text(topic), re.M))) for topic in TOPICS}
    links = [
        (to or topic, at)
        for topic in TOPICS
        for to, at in re.findall(r"\]\((?:(\w+)\.md)?#(.*?)\)", help_text(topic))
    ]
    assert len(links) > 5
    assert [link for link in links if link[1] not in anchors[link[0]]] == []
    window.data.welcome.tutorial.click()
    page = open_dialog(window, HelpWindow).page
    assert page.toPlainText().startswith("Five minutes")
    page.anchorClicked.emit(QUrl("glossary.md#gene-family"))
    assert page.cursorForPosition(QPoint(30, 16)).block().text() == "Gene family"


def test_the_tutorial_names_what_the_window_and_the_example_have(analysed, example_result):
    for page in Page:
        analysed.commands[page].trigger()
        settle()
    words = {action.text() for action in analysed.findChildren(QAction)} | curation_actions(analysed).keys()
    words |= {bar.tabText(at) for bar in analysed.findChildren(QTabBar) for at in range(bar.count())}
    words |= {widget.accessibleName() for widget in analysed.findChildren(QWidget)}
    words = {word.replace("&", "").partition(" (")[0].rstrip("…") for word in words}
    text = " ".join(help_text("tutorial").split())
    named = {part for name in re.findall(r"\*\*(.*?)\*\*", text) for part in name.split(" > ")}
    assert len(named) > 15
    assert named - words == set()
    genes = example_result.genes
    assert set(re.findall("`(.*?)`", text)) <= set(genes.ids)
    sisters = frozenset(s for s, name in enumerate(genes.species) if name.startswith("Somniococcus"))
    assert sisters in example_result.fit.tree.clusters()
    assert example_result.table.deleted[0] and example_result.table.inserted[0]


def test_the_citation_and_the_diagnostics_can_be_copied(window, qapp):
    window.commands["about"].trigger()
    open_dialog(window, AboutDialog).copy.click()
    assert "Phylogenomics with paralogs" in qapp.clipboard().text()
    window.commands["diagnostics"].trigger()
    assert f"ParaPhylo {paraphylo.__version__}" in qapp.clipboard().text()


@pytest.fixture(scope="module")
def odd_result(tmp_path_factory):
    path = write_small_input(tmp_path_factory.mktemp("odd") / "a&b.tsv", (*ODD_NAMES, "D"), ODD_NAMES[0])
    return paraphylo.analyse(paraphylo.load([path]), paraphylo.Settings(threads=1))


def as_shown(markup):
    document = QTextDocument()
    document.setHtml(markup)
    return document.toPlainText()


def test_odd_names_stay_text_in_tables_menus_tooltips_and_figures(window, odd_result, tmp_path, qapp):
    dataset = odd_result.dataset
    window.documents.show(Project.of(odd_result))
    window.state.show_page(Page.DATA)
    species = window.data.input.species
    assert set(cells(species, 0)) == {*ODD_NAMES, "D"}
    tips = (species.model().index(row, 0).data(Qt.ItemDataRole.ToolTipRole) for row in range(4))
    assert set(map(as_shown, tips)) == {*ODD_NAMES, "D"}
    species.selectRow(cells(species, 0).index("=1+1"))
    QTest.keySequence(species, QKeySequence(QKeySequence.StandardKey.Copy))
    assert qapp.clipboard().text().startswith("'=1+1\t")

    gene = (ODD_NAMES[0], f"{ODD_NAMES[0]}1x")
    window.show_gene(dataset.genes.index[gene])
    settle()
    assert {f"Leave out {gene[1]}", f"Leave out species {gene[0]}"} <= curation_actions(window).keys()
    page = window.pages.current
    for view in set(View) - {View.GENE_TREE, View.ALIGNMENT}:
        pane = page.pairs if view in page.pairs.views else page.trees
        pane.choose(view)
        settle()
        export_scene(pane.figure().scene, tmp_path / "figure.svg")
        assert set(ODD_NAMES) <= set(ElementTree.parse(tmp_path / "figure.svg").getroot().itertext()), view
    assert_no_markup(window)


def assert_no_markup(window):
    """No label or tooltip would take the <i> of a name for a tag."""
    for widget in window.findChildren(QWidget):
        assert "<i>" not in widget.toolTip()
        if isinstance(widget, QLabel):
            assert "<i>" not in widget.text() or widget.textFormat() == Qt.TextFormat.PlainText


def test_odd_names_stay_text_in_dialogs_and_on_every_page(window, odd_result, monkeypatch, runs):
    window.documents.show(Project.of(odd_result))
    gene = (ODD_NAMES[0], f"{ODD_NAMES[0]}1x")
    window.state.select_branch(odd_result.fit.tree.clades()[0])
    for page in Page:
        window.commands[page].trigger()
        settle()
    window.show_gene(odd_result.genes.index[gene])
    settle()
    curation_actions(window)["Force as ortholog of…"].trigger()
    dialog = open_dialog(window, PartnerDialog)
    retype(dialog.finder, "=1+1")
    settle()
    assert {dialog.finder.matches.item(0, 1).text()} == {"=1+1"}
    assert_no_markup(window)
    QTest.keyClick(dialog.finder, Qt.Key.Key_Return)
    settle()
    assert gene[1].replace("&", "&&") in window.commands["undo"].text()
    curation_actions(window)["All corrections…"].trigger()
    corrections = open_dialog(window, CorrectionsDialog)
    assert f"{gene[1]} ({gene[0]})" in corrections.list.item(0).text()
    assert unnamed_controls(corrections) == []
    corrections.accept()
    asked = []
    monkeypatch.setattr(QMessageBox, "exec", lambda box: asked.append(box.text()) or QMessageBox.Cancel.value)
    window.commands["close"].trigger()
    assert list(map(as_shown, asked)) == ["Save the changes to a&b?"]


def test_odd_names_stay_text_in_exports(window, odd_result, answers, tmp_path):
    window.documents.show(Project.of(odd_result))
    window.state.show_page(Page.DATA)
    for command, name in (("table", "s.csv"), ("newick", "t.nwk"), ("report", "r.html")):
        answers.append(tmp_path / name)
        window.commands[command].trigger()
        settle()
    rows = csv.DictReader((tmp_path / "s.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {row["species"] for row in rows} == {ODD_NAMES[0], "'=1+1", ODD_NAMES[2], "D"}
    tree = dendropy.Tree.get(data=(tmp_path / "t.nwk").read_text(encoding="utf-8"), schema="newick")
    assert {taxon.label for taxon in tree.taxon_namespace} == {*ODD_NAMES, "D"}
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "a&amp;b &lt;i&gt;" in report and ODD_NAMES[2] in report and "b <i>" not in report
