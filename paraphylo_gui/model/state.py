"""Everything that the window shows, in one Qt-free model that widgets subscribe to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path
from typing import Any

from paraphylo.model.curation import Curation
from paraphylo.model.dataset import Dataset
from paraphylo.model.result import Result
from paraphylo.project import Project
from paraphylo.settings import Settings
from paraphylo_gui.model.selection import Page, Selection, Trail, Witness


class Topic(Enum):
    """What changed. DOCUMENT is the project's file name and whether it has unsaved changes."""

    DATASET = auto()
    SETTINGS = auto()
    CURATION = auto()
    RESULT = auto()
    SELECTION = auto()
    STYLES = auto()
    THEME = auto()
    DOCUMENT = auto()


@dataclass(frozen=True)
class CurationStep:
    """The corrections after one action of the user, and that action in words for Undo and Redo."""

    curation: Curation = field(default_factory=Curation)
    action: str = ""


class AppState:
    """Read the attributes freely; change them only through the methods, and only on the window's thread.

    `earlier` is the result that the latest run replaced, for comparing two runs. `styles` is any JSON,
    and is saved with the project. `changes` counts the changes of each topic, and `revision` those that a
    project file would record.
    """

    def __init__(self) -> None:
        self.dataset: Dataset | None = None
        self.settings = Settings()
        self.result: Result | None = None
        self.earlier: Result | None = None
        self.styles: dict[str, Any] = {}
        self.dark = False
        self.path: Path | None = None
        self.places = Trail(Selection())
        self.corrections = Trail(CurationStep())
        self.changes = dict.fromkeys(Topic, 0)
        self.revision = self.openings = 0
        self._saved_revision = 0
        self._subscribers: dict[Topic, list[Callable[[], None]]] = defaultdict(list)

    def subscribe(self, callback: Callable[[], None], *topics: Topic) -> None:
        """Call `callback` once after each change that touches any of `topics`."""
        for topic in topics:
            self._subscribers[topic].append(callback)

    # The project

    @property
    def modified(self) -> bool:
        return self.revision != self._saved_revision

    @property
    def unsaved(self) -> bool:
        """Whether closing would lose something worth a question. Freshly read input can be read again."""
        return self.modified and (self.result is not None or self.path is not None)

    @property
    def outdated(self) -> bool:
        """Whether the settings or corrections are no longer those of the result."""
        if self.result is None:
            return False
        return self.curation != self.result.curation or not self.settings.agrees(self.result.settings)

    @property
    def name(self) -> str:
        """What to call the project: after its file, or else after the input."""
        if self.path:
            return self.path.stem
        paths = [Path(path) for path in self.dataset.paths] if self.dataset else []
        source = (paths[0] if len(paths) == 1 else paths[0].parent).name if paths else ""
        return source.partition(".")[0] or "Untitled"

    def project(self) -> Project:
        assert self.dataset
        return Project(self.dataset, self.settings, self.curation, self.result, self.styles)

    @property
    def curated_since_opening(self) -> bool:
        return self.corrections.peek(-1) is not None or self.corrections.peek(1) is not None

    @property
    def curation(self) -> Curation:
        return self.corrections.current.curation

    def open(
        self,
        dataset: Dataset | None,
        settings: Settings | None = None,
        curation: Curation | None = None,
        result: Result | None = None,
        styles: dict[str, Any] | None = None,
        path: Path | None = None,
    ) -> None:
        """Start afresh from newly read input or from a project file."""
        self.dataset, self.result, self.earlier = dataset, result, None
        self.settings, self.styles, self.path = settings or self.settings, dict(styles or {}), path
        self.places = Trail(Selection(Page.TREE if result and result.fit else Page.DATA))
        self.corrections = Trail(CurationStep(curation or Curation()))
        self.revision, self.openings = self.revision + 1, self.openings + 1
        self._saved_revision = self.revision
        self._notify(*(topic for topic in Topic if topic is not Topic.THEME))

    def set_settings(self, settings: Settings) -> None:
        if settings != self.settings:
            self.settings = settings
            self._changed(Topic.SETTINGS)

    def set_result(self, result: Result) -> None:
        """Show a finished run. Node and family numbers change with it, so the trail starts again."""
        old = self.result
        self.earlier, self.result, self.dataset = old or self.earlier, result, result.dataset
        self.places = Trail(_carried_over(self.selection, old, result))
        self._changed(Topic.DATASET, Topic.RESULT, Topic.SELECTION)

    def set_style(self, key: str, value: Any) -> None:
        if self.styles.get(key) != value:
            self.styles = {**self.styles, key: value}
            self._changed(Topic.STYLES)

    def mark_saved(self, path: Path, revision: int) -> None:
        """The project as it stood at `revision` is now in `path`."""
        self.path, self._saved_revision = path, revision
        self._notify(Topic.DOCUMENT)

    def mark_modified(self) -> None:
        self._changed()

    def set_dark(self, dark: bool) -> None:
        if dark != self.dark:
            self.dark = dark
            self._notify(Topic.THEME)

    # Curation

    def curate(self, curation: Curation, action: str) -> None:
        if curation != self.curation:
            self.corrections.push(CurationStep(curation, action))
            self._changed(Topic.CURATION)

    def undo(self) -> None:
        if self.corrections.move(-1):
            self._changed(Topic.CURATION)

    def redo(self) -> None:
        if self.corrections.move(1):
            self._changed(Topic.CURATION)

    # Selection

    @property
    def selection(self) -> Selection:
        return self.places.current

    def show_page(self, page: Page) -> None:
        self._go(replace(self.selection, page=page))

    def select_branch(self, node: int | None) -> None:
        """Go to the branch above `node` of the species tree."""
        self._go(replace(self.selection, page=Page.TREE, branch=node))

    def select_family(self, family: int, witness: Witness | None = None, genes: tuple[int, ...] = ()) -> None:
        """Go to a family, with the node that gives some evidence or with some genes highlighted."""
        self._go(replace(self.selection, page=Page.FAMILIES, family=family, witness=witness, genes=genes))

    def default_family(self, family: int) -> None:
        """Show a family where none was chosen, as part of the step that led to the page."""
        self.places.replace(replace(self.selection, family=family))
        self._notify(Topic.SELECTION)

    def select_genes(self, genes: tuple[int, ...]) -> None:
        """Highlight genes of the current family. This is too small a step for Back to retrace."""
        if genes != self.selection.genes:
            self.places.replace(replace(self.selection, genes=genes))
            self._notify(Topic.SELECTION)

    def back(self) -> None:
        if self.places.move(-1):
            self._notify(Topic.SELECTION)

    def forward(self) -> None:
        if self.places.move(1):
            self._notify(Topic.SELECTION)

    def _go(self, selection: Selection) -> None:
        if selection != self.selection:
            self.places.push(selection)
            self._notify(Topic.SELECTION)

    def _changed(self, *topics: Topic) -> None:
        self.revision += 1
        self._notify(*topics, Topic.DOCUMENT)

    def _notify(self, *topics: Topic) -> None:
        for topic in topics:
            self.changes[topic] += 1
        for callback in dict.fromkeys(c for topic in topics for c in self._subscribers[topic]):
            callback()


def _carried_over(selection: Selection, old: Result | None, new: Result) -> Selection:
    """The same page, and the family that now holds the selected genes or those of the selected family."""
    if old is None or selection.family is None or len(old.genes) != len(new.genes):
        return Selection(selection.page)
    members = old.families.cotrees[selection.family].leaves().tolist()
    families = new.family_of[[*selection.genes, *members]]
    if not (families >= 0).any():
        return Selection(selection.page)
    family = int(families[families >= 0][0])
    genes = tuple(gene for gene in selection.genes if new.family_of[gene] == family)
    return Selection(selection.page, family=family, genes=genes)
