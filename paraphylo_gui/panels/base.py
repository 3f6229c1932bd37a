"""What every page of the window has in common, and what it can hand to the Export menu."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from paraphylo_gui.model.state import AppState, Topic

if TYPE_CHECKING:
    from paraphylo.figures.scene.scene import Scene


@dataclass(frozen=True)
class Figure:
    """A figure ready to export. `name` is the stem of the suggested file name."""

    name: str
    scene: Scene


@dataclass(frozen=True)
class Table:
    """A table that can be exported. `make` gives (header, rows), and is called off the window's thread."""

    name: str
    make: Callable[[], tuple[Sequence[str], Iterable[Sequence[Any]]]]


class Panel(QWidget):
    """A page that follows the state. While hidden it only notes what changed, and so costs nothing."""

    topics: ClassVar[tuple[Topic, ...]] = (Topic.RESULT, Topic.SELECTION, Topic.STYLES, Topic.THEME)

    exports_changed = Signal()
    """Emit when `has_figure` or `table` changes outside `refresh`, such as when a job ends."""

    def __init__(self, state: AppState):
        super().__init__()
        self.state = state
        self._seen: dict[Topic, int] = {}
        state.subscribe(self.catch_up, *self.topics)

    def refresh(self, changed: set[Topic]) -> None:
        """Bring the widgets up to date. The first call has all of `topics`; `state.result` may be None."""
        raise NotImplementedError

    def figure(self) -> Figure | None:
        """What Export figure and Copy figure act on."""
        return None

    def has_figure(self) -> bool:
        """Whether `figure` would give one. Override it if that is costly: it is asked after each refresh."""
        return self.figure() is not None

    def table(self) -> Table | None:
        """What Export table acts on."""
        return None

    def focus_search(self) -> bool:
        """Answer Edit > Find by focusing the page's search field. False if it has none."""
        return False

    def catch_up(self) -> None:
        changed = {topic for topic in self.topics if self._seen.get(topic) != self.state.changes[topic]}
        if changed and self.isVisible():
            self._seen = dict(self.state.changes)
            self.refresh(changed)
            self.exports_changed.emit()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.catch_up()
