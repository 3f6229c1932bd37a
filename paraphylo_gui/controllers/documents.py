"""Opening input and projects, saving projects, and asking before unsaved work is lost."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from paraphylo.errors import InputError
from paraphylo.files import example_path
from paraphylo.model.dataset import Dataset, ImportOptions
from paraphylo.progress import Progress
from paraphylo.project import Project, is_project, open_project, save_project
from paraphylo.words import counted
from paraphylo_gui.dialogs import files
from paraphylo_gui.dialogs.error import show_error
from paraphylo_gui.dialogs.question import Button, ask
from paraphylo_gui.model import tasks
from paraphylo_gui.model.preferences import on_this_computer, remember_recent
from paraphylo_gui.model.state import AppState
from paraphylo_gui.shell.pages import import_panels
from paraphylo_gui.views.saving import tell
from paraphylo_gui.workers import Worker, in_own_process

LONG_RUN_SECONDS = 30
"""A run that has gone on for longer is not dropped without a question."""
Reading = Callable[[list[Path], ImportOptions], None]


class Documents(QObject):
    replacing = Signal()
    """What is open is about to be replaced, so any work on it must stop."""
    saved = Signal(Path)
    tree_arrived = Signal(Path)
    traits_arrived = Signal(Path)

    def __init__(self, owner: QWidget, state: AppState):
        super().__init__(owner)
        self.owner, self.state = owner, state
        self.reader, self.writer = Worker(owner), Worker(owner)
        self._after_saving: Callable[[], object] | None = None

    def choose_files(self) -> None:
        self.receive(files.ask_open_many(self.owner, "Open proteomes, orthology files or a project"), False)

    def choose_folder(self) -> None:
        if folder := files.ask_folder(self.owner, "Open a folder of proteomes or of orthology files"):
            self.open([folder])

    def open_example(self) -> None:
        self.open([example_path()])

    def open(self, paths: Sequence[Path], options: ImportOptions | None = None) -> None:
        if paths:
            self.once_safe(partial(self._open, [path.absolute() for path in paths], options))

    def receive(self, paths: Sequence[Path], may_add: bool = True) -> None:
        """Files that were dropped or opened. A species tree and a table of traits join the open project."""
        dataset = self.state.dataset
        if not (paths and dataset):
            self.open(paths)
            return

        def route(kind: str) -> None:
            if kind == "SPECIES_TREE":
                self.tree_arrived.emit(paths[0])
            elif kind == "TRAITS":
                self.traits_arrived.emit(paths[0])
            elif kind == "INPUT" and may_add:
                self._add_or_open(paths)
            else:
                self.open(paths)

        self.reader.start(partial(tasks.kind_of, paths, dataset.genes.species), route, isolated=False)

    def choose_more(self) -> None:
        self.add(files.ask_open_many(self.owner, "Add genomes or orthology files"))

    def add(self, paths: Sequence[Path]) -> None:
        """Read the project's files again together with `paths`."""
        if paths and (dataset := self.state.dataset):
            together = [*dict.fromkeys([*map(Path, dataset.paths), *(path.absolute() for path in paths)])]
            what = paths[0].name if len(paths) == 1 else counted(len(paths), "file")
            self._read_again(f"add {what}", together, dataset.options)

    def import_with_options(self) -> None:
        if paths := files.ask_open_many(self.owner, "Import proteomes or orthology files"):
            self._offer_options(paths, ImportOptions(), self.open)

    def change_import(self) -> None:
        """Read the same files again, with other options. Corrections and figure styles carry over."""
        if dataset := self.state.dataset:
            paths, then = (
                list(map(Path, dataset.paths)),
                partial(self._read_again, "change the import options"),
            )
            self._offer_options(paths, dataset.options, then)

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

    @property
    def at_risk(self) -> bool:
        """Whether `once_safe` would have to ask or wait."""
        return self.state.unsaved or self.writer.busy or self._run_is_long()

    def _run_is_long(self) -> bool:
        since = self.state.running_since
        return since is not None and time.monotonic() - since > LONG_RUN_SECONDS

    def once_safe(self, then: Callable[[], object]) -> None:
        """Call `then` once nothing would be lost: now, after saving, or never if the user thinks again."""
        if self.writer.busy:
            self._after_saving = then
            return
        if self._run_is_long():
            buttons = {Button.Cancel: "Keep running", Button.Yes: "Stop the run"}
            if (
                ask(self.owner, "Stop the run?", "Only its finished searches are kept.", buttons)
                != Button.Yes
            ):
                return
            self.replacing.emit()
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
            project = next(filter(is_project, paths), None)
            if project is None:
                return in_own_process(partial(tasks.read, paths, options), progress)
            if len(paths) > 1:
                cause = "A project cannot be combined with other files."
                raise InputError(cause, "Open it alone, then use Add files.", str(project))
            # It opens on its tree. Read in another process, it would be in memory four times at once.
            import_panels(progress)
            return open_project(project, progress)

        self.reader.start(job, done, failed, isolated=False)

    def _open(self, paths: list[Path], options: ImportOptions | None) -> None:
        def done(opened: Project | Dataset) -> None:
            self.show(opened, paths[0])
            if len(paths) == 1 and paths[0] != example_path():
                remember_recent(paths[0])

        self.read(paths, options, done, partial(self._explain, paths, options, self._open))

    def _add_or_open(self, paths: Sequence[Path]) -> None:
        what = paths[0].name if len(paths) == 1 else f"these {len(paths):,} files"
        answer = ask(
            self.owner,
            f"Add {what} to {self.state.name}, or start anew?",
            "Adding keeps your corrections and figure styles, and can be undone.",
            {Button.Yes: "Add", Button.No: "Start anew", Button.Cancel: "Cancel"},
        )
        if answer == Button.Yes:
            self.add(paths)
        elif answer == Button.No:
            self.open(paths)

    def _read_again(self, action: str, paths: list[Path], options: ImportOptions) -> None:
        before, opening = self.state.project().dataset, self.state.openings

        def done(dataset: Project | Dataset) -> None:
            if isinstance(dataset, Dataset) and opening == self.state.openings:
                self.state.set_input(dataset, action)
                more = len(dataset.genes.species) - len(before.genes.species)
                added = f"{more:,} species added." if more > 0 else "No species was added."
                tell(self.owner, f"{added if len(paths) > len(before.paths) else ''} Press Run.".strip())

        if moved := next((path for path in before.paths if not Path(path).exists()), None):
            cause = "The project's input has to be read again, and this part of it is no longer there."
            show_error(self.owner, InputError(cause, "Put it back, or open all the files anew.", moved))
        else:
            self.read(
                paths,
                options,
                done,
                partial(self._explain, paths, options, partial(self._read_again, action)),
            )

    def _explain(
        self, paths: list[Path], options: ImportOptions | None, retry: Reading, error: Exception
    ) -> None:
        from paraphylo.formats.species.ids import UnknownSpecies

        if isinstance(error, UnknownSpecies):
            self._offer_options(paths, options or ImportOptions(), retry)
        else:
            show_error(self.owner, error)

    def _offer_options(self, paths: list[Path], options: ImportOptions, then: Reading) -> None:
        from paraphylo_gui.dialogs.importing import ImportDialog

        dialog = ImportDialog(self.owner, paths, options)
        dialog.accepted.connect(lambda: then(paths, dialog.options()))
        dialog.open()
