"""Opening input and projects, saving projects, and asking before unsaved work is lost."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from paraphylo.files import example_path
from paraphylo.model.dataset import Dataset, ImportOptions
from paraphylo.progress import Progress
from paraphylo.project import Project, save_project
from paraphylo_gui.dialogs import files
from paraphylo_gui.dialogs.error import show_error
from paraphylo_gui.dialogs.question import ask
from paraphylo_gui.model import tasks
from paraphylo_gui.model.preferences import on_this_computer, remember_recent
from paraphylo_gui.model.state import AppState
from paraphylo_gui.shell.pages import import_panels
from paraphylo_gui.workers import Worker, in_own_process

Button = QMessageBox.StandardButton


class Documents(QObject):
    replacing = Signal()
    """What is open is about to be replaced, so any work on it must stop."""
    saved = Signal(Path)

    def __init__(self, owner: QWidget, state: AppState):
        super().__init__(owner)
        self.owner, self.state = owner, state
        self.reader, self.writer = Worker(owner), Worker(owner)
        self._after_saving: Callable[[], object] | None = None

    def choose_files(self) -> None:
        self.open(files.ask_open_many(self.owner, "Open proteomes, orthology files or a project"))

    def choose_folder(self) -> None:
        if folder := files.ask_folder(self.owner, "Open a folder of proteomes or of orthology files"):
            self.open([folder])

    def open_example(self) -> None:
        self.open([example_path()])

    def open(self, paths: Sequence[Path], options: ImportOptions | None = None) -> None:
        if paths:
            self.once_safe(partial(self._open, [path.absolute() for path in paths], options))

    def import_with_options(self) -> None:
        if paths := files.ask_open_many(self.owner, "Import proteomes or orthology files"):
            self._offer_options(paths, ImportOptions(), self.open)

    def change_import(self) -> None:
        """Read the same files again, with other options. Corrections and figure styles carry over."""

        def read_again(paths: list[Path], options: ImportOptions) -> None:
            self.read(paths, options, show_again)

        def show_again(dataset: Project | Dataset) -> None:
            assert isinstance(dataset, Dataset)
            self.state.set_input(dataset, "change the import options")

        if dataset := self.state.dataset:
            self._offer_options([Path(path) for path in dataset.paths], dataset.options, read_again)

    def close(self) -> None:
        self.once_safe(partial(self.show, None))

    def save(self, then: Callable[[], object] | None = None) -> None:
        if self.state.path:
            self.save_to(self.state.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        kinds = {".paraphylo": "ParaPhylo project"}
        if path := files.ask_save(self.owner, "Save the project", self.state.name, kinds):
            self.save_to(path, then)

    def save_to(self, path: Path, then: Callable[[], object] | None = None) -> None:
        revision, opening = self.state.revision, self.state.openings

        def written(_: None) -> None:
            if opening == self.state.openings:
                self.state.mark_saved(path, revision)
            remember_recent(path)
            self.saved.emit(path)
            if waiting := self._after_saving:
                self._after_saving = None
                self.once_safe(waiting)

        self._after_saving = then
        # On a thread: compression lets go of the interpreter, and a cancelled save removes its draft.
        self.writer.start(partial(save_project, path, self.state.project()), written, isolated=False)

    def once_safe(self, then: Callable[[], object]) -> None:
        """Call `then` once nothing would be lost: now, after saving, or never if the user thinks again."""
        if self.writer.busy:
            self._after_saving = then
            return
        if not self.state.unsaved:
            then()
            return
        answer = ask(
            self.owner,
            f"Save the changes to {self.state.name}?",
            "Results, corrections and figure styles that are not saved will be lost.",
            Button.Save | Button.Discard | Button.Cancel,
        )
        if answer == Button.Save:
            self.save(then)
        elif answer == Button.Discard:
            then()

    def show(self, opened: Project | Dataset | None, path: Path | None = None) -> None:
        self.replacing.emit()
        if isinstance(opened, Project):
            settings = on_this_computer(opened.settings)
            self.state.open(opened.dataset, settings, opened.curation, opened.result, opened.styles, path)
        else:
            self.state.open(opened)

    def read(
        self,
        paths: list[Path],
        options: ImportOptions | None,
        done: Callable[[Project | Dataset], object],
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        def job(progress: Progress) -> Project | Dataset:
            opened = in_own_process(partial(tasks.read, paths, options), progress)
            if isinstance(opened, Project):
                # It opens on its tree.
                import_panels(progress)
            return opened

        self.reader.start(job, done, failed, isolated=False)

    def _open(self, paths: list[Path], options: ImportOptions | None) -> None:
        def done(opened: Project | Dataset) -> None:
            self.show(opened, paths[0])
            if len(paths) == 1 and paths[0] != example_path():
                remember_recent(paths[0])

        def failed(error: Exception) -> None:
            from paraphylo.formats.species.ids import UnknownSpecies

            if isinstance(error, UnknownSpecies):
                self._offer_options(paths, options or ImportOptions(), self._open)
            else:
                show_error(self.owner, error)

        self.read(paths, options, done, failed)

    def _offer_options(
        self, paths: list[Path], options: ImportOptions, then: Callable[[list[Path], ImportOptions], None]
    ) -> None:
        from paraphylo_gui.dialogs.importing import ImportDialog

        dialog = ImportDialog(self.owner, paths, options)
        dialog.accepted.connect(lambda: then(paths, dialog.options()))
        dialog.open()
