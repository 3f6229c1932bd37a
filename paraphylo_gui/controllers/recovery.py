"""Keeping a copy of unsaved work, and offering it back after a crash."""

from __future__ import annotations

import logging
import uuid
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from paraphylo.errors import InputError
from paraphylo.files import write_text, writing_to
from paraphylo.model.dataset import Dataset
from paraphylo.progress import Progress
from paraphylo.project import Project, open_project, save_project
from paraphylo_gui.controllers.documents import Documents
from paraphylo_gui.model.preferences import state_folder
from paraphylo_gui.model.state import NO_INPUT, Topic
from paraphylo_gui.widgets.basic import Banner, button
from paraphylo_gui.workers import Worker

log = logging.getLogger(__name__)
QUIET_MILLISECONDS = 2000


class Slot:
    """One window's copy, with a note of the project's own path, and a lock that dies with the window.

    The input and the result are large and seldom change, so later edits go into a small project beside it.
    """

    def __init__(self, stem: str):
        self.copy = state_folder() / "recovery" / f"{stem}.paraphylo"
        self.note = self.copy.with_suffix(".txt")
        self.edits = self.copy.with_suffix(".edits")
        self._written: Project | None = None
        self.lock = QLockFile(str(self.copy.with_suffix(".lock")))
        self.lock.setStaleLockTime(0)

    def claim(self) -> bool:
        with suppress(OSError):
            self.copy.parent.mkdir(parents=True, exist_ok=True)
        return self.lock.isLocked() or self.lock.tryLock(0)

    def write(self, project: Project, origin: Path | None, progress: Progress) -> None:
        with writing_to(self.copy):
            write_text(self.note, str(origin or ""))
            save_project(self.edits, replace(project, dataset=NO_INPUT, result=None))
            old = self._written
            if not (old and old.dataset is project.dataset and old.result is project.result):
                save_project(self.copy, project, progress)
                progress.check()
                self._written = project

    def with_edits(self, project: Project) -> Project:
        try:
            return replace(open_project(self.edits), dataset=project.dataset, result=project.result)
        except InputError:
            return project

    def origin(self) -> Path | None:
        try:
            name = self.note.read_text(encoding="utf-8")
        except (OSError, ValueError):
            return None
        return Path(name) if name else None

    def empty(self) -> None:
        self._written = None
        for path in (self.copy, self.note, self.edits):
            with suppress(OSError):
                path.unlink()
        self.lock.unlock()


class Recovery(QObject):
    """Saves a copy once the user has paused after a change. `banner` offers copies that a crash left."""

    def __init__(self, documents: Documents):
        super().__init__(documents)
        self.documents, self.state = documents, documents.state
        self.worker = Worker(documents.owner)
        self.slot = Slot(uuid.uuid4().hex)
        self._offered: Slot | None = None
        self.banner = Banner(
            "",
            "warning",
            button("Recover", self.recover, "Open that work as it was.", "primary"),
            button("Discard", self.discard, "Delete the copy for good."),
        )
        self.banner.hide()
        self.timer = QTimer(self, singleShot=True, interval=QUIET_MILLISECONDS)
        self.timer.timeout.connect(self._save)
        self.state.subscribe(self._follow, Topic.DOCUMENT)

    def offer(self) -> None:
        """Show the banner for the newest copy whose window is gone."""
        self._offered = None
        self.banner.hide()
        with suppress(OSError):
            for copy in sorted(
                self.slot.copy.parent.glob("[!.]*.paraphylo"), key=lambda p: -p.stat().st_mtime
            ):
                if (slot := Slot(copy.stem)).claim():
                    self._offered, origin = slot, slot.origin()
                    on = f" on {origin.name}" if origin else ""
                    when = datetime.fromtimestamp(copy.stat().st_mtime)
                    self.banner.say(
                        f"ParaPhylo did not close normally. Unsaved work{on} "
                        f"was kept on {when:%d %B at %H:%M}."
                    )
                    return

    def recover(self) -> None:
        if slot := self._offered:
            self.documents.once_safe(
                lambda: self.documents.read([slot.copy], None, partial(self._adopt, slot))
            )

    def discard(self) -> None:
        if self._offered:
            self._offered.empty()
        self.offer()

    def finish(self) -> None:
        """The window closes in good order. A copy that was offered and ignored stays for next time."""
        self.timer.stop()
        self.slot.empty()
        if self._offered:
            self._offered.lock.unlock()

    def _adopt(self, slot: Slot, project: Project | Dataset) -> None:
        assert isinstance(project, Project)
        self.documents.show(slot.with_edits(project), slot.origin())
        self.slot = slot
        self.state.mark_modified()
        self.offer()

    def _follow(self) -> None:
        if self.state.unsaved:
            self.timer.start()
        else:
            self.timer.stop()
            self.worker.cancel()
            self.slot.empty()

    def _save(self) -> None:
        if self.worker.busy:
            self.timer.start()
        elif self.slot.claim():
            self.worker.start(
                partial(self.slot.write, self.state.project(), self.state.path),
                lambda _: None,
                lambda error: log.warning("No copy for recovery: %s", error),
                isolated=False,
            )
