"""The main window. It only puts the parts together."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QStatusTipEvent
from PySide6.QtWidgets import QMainWindow

from paraphylo_gui.controllers.analysis import Analysis
from paraphylo_gui.controllers.appearance import Appearance
from paraphylo_gui.controllers.documents import Documents
from paraphylo_gui.controllers.exports import Exports
from paraphylo_gui.controllers.recovery import Recovery
from paraphylo_gui.dialogs.help import show_help
from paraphylo_gui.model.preferences import Preferences
from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.model.verdict import Next, weakest_branch
from paraphylo_gui.panels.data.panel import DataPanel
from paraphylo_gui.shell.commands import Commands
from paraphylo_gui.shell.finder import GeneFinder
from paraphylo_gui.shell.pages import Pages
from paraphylo_gui.shell.status import StatusBar, VerdictBar
from paraphylo_gui.shell.toolbar import Toolbar
from paraphylo_gui.widgets.basic import column, frame
from paraphylo_gui.widgets.text import elapsed
from paraphylo_gui.workers import stop_all

_RUNNING = "Starting the analysis"


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.state = state = AppState()
        self._may_close = False
        self.appearance = Appearance(self, state)
        self.documents = Documents(self, state)
        self.analysis = Analysis(self, state)
        self.recovery = Recovery(self.documents)
        tutorial = partial(show_help, self, "tutorial")
        self.data = DataPanel(state, self.documents, self.analysis, tutorial, self.take_step)
        self.pages = Pages(state, self.data)
        self.exports = Exports(self, self.pages)
        finder = GeneFinder(state)
        self.commands = Commands(self, self.documents, self.analysis, self.exports, self.appearance, finder)
        self.toolbar = Toolbar(state, self.commands, finder)
        jobs = {
            "Reading": self.documents.reader,
            _RUNNING: self.analysis.worker,
            "Finishing the run": self.analysis.finisher,
            "Saving": self.documents.writer,
            "Exporting": self.exports.worker,
        }
        self.verdict = VerdictBar(state, self.analysis, self.take_step)
        self.status = StatusBar(state, jobs)
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        self.setCentralWidget(
            frame(column(self.recovery.banner, self.verdict, self.pages, spacing=0), "plain")
        )
        if not self.restoreGeometry(QByteArray.fromBase64(Preferences.load().geometry.encode())):
            self.resize(self.screen().availableSize().boundedTo(QSize(1400, 860)))
        for worker in jobs.values():
            worker.busy_changed.connect(self._update)
        self._connect()
        self._update()

    def _connect(self) -> None:
        tell = self.status.tell
        self.state.subscribe(self._update, *Topic)
        self.pages.exports_changed.connect(self._update)
        self.documents.reader.busy_changed.connect(self.pages.preload)
        self.documents.replacing.connect(self.analysis.cancel)
        self.documents.tree_arrived.connect(partial(self.pages.hand_over, Page.COMPARE))
        self.documents.traits_arrived.connect(partial(self.pages.hand_over, Page.TREE))
        self.documents.replacing.connect(self.toolbar.finder.clear)
        self.documents.saved.connect(lambda path: tell(f"Saved {path}"))
        self.exports.written.connect(lambda path: tell(f"Wrote {path}"))
        self.exports.copied.connect(lambda: tell("The figure is on the clipboard."))
        self.analysis.finished.connect(lambda seconds: tell(f"Finished in {elapsed(seconds)}."))
        self.toolbar.finder.found.connect(self.show_gene)

    def take_step(self, step: Next) -> None:
        """Follow one of the suggestions that come with a result."""
        if step is Next.BRANCH and self.state.result:
            self.state.select_branch(weakest_branch(self.state.result))
        elif step is Next.FIGURE:
            self.state.show_page(Page.TREE)
            self.exports.ask_figure_once_drawn()
        else:
            names = {Next.OUTGROUP: "outgroup", Next.ADD: "add", Next.FAMILIES: Page.FAMILIES}
            self.commands[names[step]].trigger()

    def show_gene(self, gene: int) -> None:
        result = self.state.result
        assert result
        species, name = result.genes.name(gene)
        family, curation = int(result.family_of[gene]), result.curation
        if species in curation.dropped_species or (species, name) in curation.dropped_genes:
            self.status.tell(f"{name} of {species} was left out.")
            return
        if family >= 0:
            self.state.select_family(family, genes=(gene,))
        else:
            self.state.select_orthogroup(gene, genes=(gene,))
        self.pages.current.setFocus()
        self.status.tell("" if family >= 0 else f"{name} of {species} is in no family: it has no orthologs.")

    def _update(self) -> None:
        name = self.state.name.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – ParaPhylo" if self.state.dataset else "ParaPhylo[*]")
        self.setWindowModified(self.state.unsaved)
        self.commands.update()
        # The Data page has a bar of its own.
        elsewhere = self.state.selection.page is not Page.DATA
        self.status.strips[_RUNNING].setVisible(self.analysis.worker.busy and elsewhere)

    def event(self, event: QEvent) -> bool:
        # Menus send empty tips as the pointer passes over them.
        if isinstance(event, QStatusTipEvent):
            if event.tip():
                self.status.tell(event.tip())
            return True
        return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_paths(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = _dropped_paths(event)
        event.acceptProposedAction()
        # Later, or a question about unsaved work would hold up the file manager that the drag came from.
        QTimer.singleShot(0, self, lambda: self.documents.receive(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.documents.at_risk and not self._may_close:
            event.ignore()
            self.documents.once_safe(lambda: QTimer.singleShot(0, self, self.close_without_asking))
            return
        Preferences.update(geometry=bytes(self.saveGeometry().toBase64().data()).decode())
        # A thread in the middle of an import cannot be interrupted, and the user need not watch that.
        self.setWindowOpacity(0)
        stop_all()
        self.recovery.finish()
        event.accept()

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()


def _dropped_paths(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
