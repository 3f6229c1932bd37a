"""What the Export menu writes. Each `ask_` method asks where, and its `write_` method does the rest."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from paraphylo.files import remove_stale_drafts
from paraphylo.model.result import Result
from paraphylo.progress import Progress
from paraphylo_gui.dialogs import files
from paraphylo_gui.dialogs.question import Button, ask, confirm_replacing
from paraphylo_gui.model import tasks
from paraphylo_gui.model.selection import Page
from paraphylo_gui.shell.pages import Pages
from paraphylo_gui.views.saving import save_species_tree, save_table
from paraphylo_gui.workers import Worker, in_own_process


class Exports(QObject):
    written = Signal(Path)
    copied = Signal()

    def __init__(self, owner: QWidget, pages: Pages):
        super().__init__(owner)
        self.owner, self.pages, self.state = owner, pages, pages.state
        self.worker = Worker(owner)

    def ask_figure(self) -> None:
        from paraphylo_gui.views.export_dialog import open_export_dialog

        if figure := self.pages.current.figure():
            open_export_dialog(self.owner, figure.scene, figure.name).exported.connect(self.written)

    def ask_figure_once_drawn(self, page: Page = Page.TREE) -> None:
        """Unless the user has left `page` by then."""
        if self.state.selection.page is not page:
            return
        if self.pages.current.has_figure():
            self.ask_figure()
        else:
            QTimer.singleShot(50, self, partial(self.ask_figure_once_drawn, page))

    def copy_figure(self) -> None:
        from paraphylo_gui.views.figure_files import clipboard_forms, copy_forms

        def copy(forms: tuple[QImage, str]) -> None:
            copy_forms(forms)
            self.copied.emit()

        if figure := self.pages.current.figure():
            self.worker.start(lambda _: clipboard_forms(figure.scene), copy, isolated=False)

    def ask_table(self) -> None:
        save_table(self.owner, self.pages.current.table())

    def ask_tree(self) -> None:
        save_species_tree(self.owner, self.state)

    def ask_families(self) -> None:
        self.state.show_page(Page.FAMILIES)
        self._families().export_batch()

    def ask_sequences(self) -> None:
        from paraphylo.genes.sequences import why_no_sequences

        if reason := why_no_sequences(self._result()):
            ask(self.owner, "There are no sequences to export", reason, Button.Ok)
        else:
            self._families().export_sequences()

    def ask_report(self) -> None:
        if path := files.ask_save(
            self.owner, "Export the report", f"{self.state.name} report", {".html": "Web page"}
        ):
            self.write_report(path)

    def write_report(self, path: Path) -> None:
        self._write(path, partial(tasks.write_report, path, self._result(), self.state.styles))

    def ask_folder(self) -> None:
        folder = files.ask_folder(self.owner, "Folder for all result files")
        earlier = ("summary.json", "result.paraphylo", "species_tree.nwk", "report.html")
        if folder and confirm_replacing(self.owner, [folder / name for name in earlier]):
            self.write_folder(folder)

    def write_folder(self, folder: Path) -> None:
        job = partial(tasks.write_folder, folder, self._result(), self.state.styles)
        self._write(folder, partial(_leaving_no_drafts, folder, job), isolated=False)

    def _families(self) -> Any:
        return self.pages.panel(Page.FAMILIES)

    def _result(self) -> Result:
        assert self.state.result
        return self.state.result

    def _write(self, path: Path, job: Callable[[Progress], object], isolated: bool = True) -> None:
        self.worker.start(job, lambda _: self.written.emit(path), isolated=isolated)


def _leaving_no_drafts(folder: Path, job: Callable[[Progress], None], progress: Progress) -> None:
    """Cancel kills the process that writes, which then cannot remove its hidden folder of drafts."""
    try:
        in_own_process(job, progress)
    finally:
        remove_stale_drafts(folder)
