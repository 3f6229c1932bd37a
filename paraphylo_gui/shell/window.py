"""The main window. It only puts the parts together."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QStatusTipEvent
from PySide6.QtWidgets import QMainWindow

from paraphylo_gui.controllers.analysis import Analysis
from paraphylo_gui.controllers.documents import Documents
from paraphylo_gui.controllers.exports import Exports
from paraphylo_gui.controllers.recovery import Recovery
from paraphylo_gui.dialogs.error import copy_diagnostics
from paraphylo_gui.dialogs.help import HelpWindow
from paraphylo_gui.model.preferences import Preferences
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.panels.data.panel import DataPanel
from paraphylo_gui.shell.commands import Commands
from paraphylo_gui.shell.pages import Pages
from paraphylo_gui.shell.status import StatusBar
from paraphylo_gui.shell.toolbar import Toolbar
from paraphylo_gui.widgets.basic import column, frame
from paraphylo_gui.widgets.text import elapsed
from paraphylo_gui.widgets.theme import apply_theme, is_dark, request_scheme
from paraphylo_gui.workers import stop_all


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        preferences = Preferences.load()
        self.state, self.theme = AppState(), preferences.theme
        self._may_close = False
        self._help: HelpWindow | None = None
        request_scheme(self.theme)
        self._follow_theme()
        self.documents = Documents(self, self.state)
        self.analysis = Analysis(self, self.state)
        self.recovery = Recovery(self.documents)
        self.data = DataPanel(self.state, self.documents, self.analysis, lambda: self.show_help("tutorial"))
        self.pages = Pages(self.state, self.data)
        self.exports = Exports(self, self.pages)
        self.commands = Commands(self)
        self.toolbar = Toolbar(self.state, self.commands)
        jobs = {
            "Reading": self.documents.reader,
            "Starting the analysis": self.analysis.worker,
            "Saving": self.documents.writer,
            "Exporting": self.exports.worker,
        }
        self.status = StatusBar(self.state, jobs)
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        self.setCentralWidget(frame(column(self.recovery.banner, self.pages, spacing=0), "plain"))
        if not self.restoreGeometry(QByteArray.fromBase64(preferences.geometry.encode())):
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
        self.documents.replacing.connect(self.analysis.worker.cancel)
        self.documents.replacing.connect(self.toolbar.finder.clear)
        self.documents.saved.connect(lambda path: tell(f"Saved {path}"))
        self.exports.written.connect(lambda path: tell(f"Wrote {path}"))
        self.exports.copied.connect(lambda: tell("The figure is on the clipboard."))
        self.analysis.finished.connect(lambda seconds: tell(f"Finished in {elapsed(seconds)}."))
        self.toolbar.finder.found.connect(self.show_gene)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_theme)

    def cancel(self) -> None:
        self.documents.reader.cancel()
        self.analysis.worker.cancel()
        self.status.tell("Cancelled.")

    def show_gene(self, gene: int) -> None:
        result = self.state.result
        assert result
        species, name = result.genes.name(gene)
        if (family := int(result.family_of[gene])) >= 0:
            self.state.select_family(family, genes=(gene,))
            self.pages.current.setFocus()
        self.status.tell(
            ""
            if family >= 0
            else f"{name} of {species} is in no family: it has no orthologs, or was left out."
        )

    def find_gene(self) -> None:
        self.toolbar.finder.setFocus(Qt.FocusReason.ShortcutFocusReason)
        self.toolbar.finder.selectAll()

    def find_on_page(self) -> None:
        if not self.pages.current.focus_search():
            self.find_gene()

    def show_help(self, topic: str) -> HelpWindow:
        self._help = self._help or HelpWindow(self)
        self._help.show_topic(topic)
        return self._help

    def copy_diagnostics(self) -> None:
        copy_diagnostics()
        self.status.tell("Versions and the end of the log are on the clipboard. The log names your files.")

    def choose_theme(self, theme: str) -> None:
        Preferences.update(theme=theme)
        self.theme = theme
        request_scheme(theme)
        self._follow_theme()

    def _follow_theme(self) -> None:
        apply_theme(is_dark(self.theme))
        self.state.set_dark(is_dark(self.theme))

    def _update(self) -> None:
        name = self.state.name.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – ParaPhylo" if self.state.dataset else "ParaPhylo[*]")
        self.setWindowModified(self.state.unsaved)
        self.commands.update()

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
        QTimer.singleShot(0, self, lambda: self.documents.open(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if (self.state.unsaved or self.documents.writer.busy) and not self._may_close:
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
