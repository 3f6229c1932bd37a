"""``paraphylo-gui --self-test``: drives the real window from input to exported files."""

from __future__ import annotations

import sys
import tempfile
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QDialog

from paraphylo.errors import ParaPhyloError
from paraphylo.files import example_path, writing_to
from paraphylo_gui.dialogs.error import ErrorDialog
from paraphylo_gui.dialogs.help import TOPICS, show_help
from paraphylo_gui.model.preferences import Preferences
from paraphylo_gui.model.selection import Page
from paraphylo_gui.panels.families.panel import FamiliesPanel
from paraphylo_gui.panels.families.scenes import View
from paraphylo_gui.panels.tree.styling import restyle
from paraphylo_gui.shell.window import MainWindow
from paraphylo_gui.views.export_dialog import ExportDialog
from paraphylo_gui.views.saving import save_species_tree, save_table
from paraphylo_gui.workers import running_jobs


def self_test(folder: Path, files: list[Path]) -> int:
    """0 if every step worked, else 1. The user's preferences and recovery files are not touched."""
    with tempfile.TemporaryDirectory() as private:
        Preferences.folder_override = Path(private)
        window = MainWindow()
        walk = Walk(window, folder, files or [example_path()])
        sys.excepthook = lambda _kind, error, _trace: walk.uncaught.append(error)
        try:
            walk.run()
        except Exception as error:
            detail = error if isinstance(error, ParaPhyloError) else traceback.format_exc()
            print(f"Self-test failed: {detail}", file=sys.stderr)
            return 1
        finally:
            window.close_without_asking()
            sys.excepthook, Preferences.folder_override = sys.__excepthook__, None
    print("Self-test passed.")
    return 0


def wait_until(condition: Callable[[], object]) -> None:
    """Run the event loop until `condition` has held on several turns in a row."""
    loop, turns = QEventLoop(), 0
    while turns < 3:
        QTimer.singleShot(15, loop, loop.quit)
        loop.exec()
        turns = turns + 1 if condition() else 0


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise ParaPhyloError(otherwise)


class Walk:
    """The steps use the window's own commands, and leave out only the system's file dialogs."""

    def __init__(self, window: MainWindow, folder: Path, files: list[Path]):
        self.window, self.state, self.folder, self.files = window, window.state, folder, files
        self.uncaught: list[BaseException] = []

    def run(self) -> None:
        with writing_to(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
        self.window.resize(1280, 720)
        self.window.show()
        steps = {
            "load": self.load,
            "run": self.analyse,
            "select a branch and export the tree": self.show_tree,
            "draw it unrooted, and undo that": self.restyle,
            "compare it with a dropped tree": self.compare,
            "select a family and export its graph": self.show_family,
            "save a screenshot of each panel in both themes": self.photograph,
            "export a table and the report": self.export,
            "save the project and open it again": self.reopen,
            "open the help": self.show_help,
        }
        for name, step in steps.items():
            step()
            print(f"ok: {name}", flush=True)

    def load(self) -> None:
        self._screenshot("welcome")
        self.window.documents.open(self.files)
        self._settle()
        expect(self.state.dataset, "The input was not loaded.")

    def analyse(self) -> None:
        before = self.state.result
        self.window.commands["run"].trigger()
        self._settle()
        result = self.state.result
        assert result is not None and result is not before
        expect(result.fit, f"There is no species tree. {result.no_tree_reason}")
        expect(result.finished, "The run was not finished.")

    def show_tree(self) -> None:
        assert self.state.result and self.state.result.fit
        clades = self.state.result.fit.tree.clades()
        self.state.select_branch(clades[len(clades) // 2] if clades else None)
        self._settle()
        for suffix in ("svg", "pdf", "png"):
            self._export_figure(f"species_tree.{suffix}")

    def restyle(self) -> None:
        before = self.state.styles
        restyle(self.state, "change the layout", layout="unrooted")
        self._settle()
        expect(self.window.pages.current.has_figure(), "The unrooted tree was not drawn.")
        self.window.commands["undo"].trigger()
        self._settle()
        expect(self.state.styles == before, "Undo did not bring the style back.")

    def compare(self) -> None:
        own = self._write("species_tree.nwk", partial(save_species_tree, self.window, self.state))
        self.window.documents.receive([own])
        self._settle()
        shown = self.state.selection.page is Page.COMPARE and self.window.pages.current.has_figure()
        expect(shown, "The trees were not compared.")

    def show_family(self) -> None:
        assert self.state.result
        table = self.state.result.table
        edited = (table.inserted > 0).astype(int) + (table.deleted > 0)
        # Where nothing was edited, any informative family will do.
        family = int((1000 * edited + 100 * table.informative - abs(table.genes - 20)).argmax())
        self.window.commands[Page.FAMILIES].trigger()
        panel = self.window.pages.current
        assert isinstance(panel, FamiliesPanel)
        self._settle()
        panel.list.table.selectRow(family)
        self._settle()
        expect(panel.family and panel.family.number == family, "The family was not shown.")
        listed = len(panel.details.edits.table.items)
        expect(listed == table.inserted[family] + table.deleted[family], "The list of edits is not complete.")
        for views in (
            (View.MATRIX, View.RECONCILIATION),
            (View.NETWORK, View.COTREE),
            (View.GRAPH, View.ALIGNMENT if self.state.result.dataset.proteins else View.COTREE),
            (View.GRAPH, View.COTREE),
        ):
            for pane, view in zip((panel.pairs, panel.trees), views, strict=True):
                pane.choose(view)
                self._settle()
                expect(pane.canvas.figure or pane.canvas.message, f"The {view} was not drawn.")
        if not panel.pairs.canvas.figure:
            panel.pairs.choose(View.MATRIX)
            self._settle()
        self._export_figure("family.svg")

    def photograph(self) -> None:
        for theme in ("dark", "light"):
            self.window.commands[theme].trigger()
            for page in Page:
                self.window.commands[page].trigger()
                self._screenshot(f"{page}-{theme}")

    def export(self) -> None:
        exports = self.window.exports
        table = self.window.pages.panel(Page.FAMILIES).table()
        assert table
        self._write("families.tsv", partial(save_table, self.window, table))
        self._write("report.html", exports.write_report)

    def reopen(self) -> None:
        before, styles = self.state.result, self.state.styles
        self.window.documents.open([self._write("result.paraphylo", self.window.documents.save_to)])
        self._settle()
        after = self.state.result
        assert before and before.fit and after and after.fit and after is not before
        expect(after.fit.tree.clusters() == before.fit.tree.clusters(), "The project holds another tree.")
        expect(self.state.styles == styles, "The project lost its styles or the tree to compare with.")

    def show_help(self) -> None:
        for topic in TOPICS:
            help_window = show_help(self.window, topic)
            expect(help_window.page.toPlainText(), f"The help has no {topic}.")
            help_window.close()

    def _export_figure(self, name: str) -> None:
        self.window.commands["figure"].trigger()
        dialog = QApplication.activeModalWidget()
        assert isinstance(dialog, ExportDialog)
        self._write(name, dialog.write)

    def _write(self, name: str, write: Callable[[Path], object]) -> Path:
        path = self.folder / name
        with writing_to(path):
            path.unlink(missing_ok=True)
        write(path)
        self._settle()
        expect(path.is_file() and path.stat().st_size, f"{path} was not written.")
        return path

    def _screenshot(self, name: str) -> None:
        self._settle()
        self._write(f"{name}.png", lambda path: self.window.grab().save(str(path)))

    def _settle(self) -> None:
        """Wait for all jobs, and fail if any ended in an error or in a question."""
        wait_until(lambda: not running_jobs())
        if self.uncaught:
            raise self.uncaught[0]
        for dialog in filter(QDialog.isVisible, self.window.findChildren(QDialog)):
            if isinstance(dialog, ErrorDialog):
                raise dialog.error
            raise ParaPhyloError(
                f"The window is waiting for an answer in the dialog {dialog.windowTitle()!r}."
            )
