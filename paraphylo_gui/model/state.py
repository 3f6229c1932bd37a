"""Everything that the window shows, in one Qt-free model that widgets subscribe to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from enum import Enum, auto
from pathlib import Path
from typing import Any

from paraphylo.model.curation import Curation
from paraphylo.model.dataset import Dataset
from paraphylo.model.relation import Genes
from paraphylo.model.result import Result
from paraphylo.project import Project
from paraphylo.settings import OF_THIS_COMPUTER, OPTIONS, Settings
from paraphylo.words import listing
from paraphylo_gui.model.history import History, Step, is_answer
from paraphylo_gui.model.renaming import with_input
from paraphylo_gui.model.selection import Page, Selection, Trail, Witness, carrying_over

NO_INPUT = Dataset(Genes.from_names([]))


class Topic(Enum):
    """What changed. DOCUMENT is the project's file name, its history and whether it has unsaved changes.

    RESULT comes with RUN, except when the result on show has merely been finished.
    """

    DATASET = auto()
    SETTINGS = auto()
    CURATION = auto()
    RESULT = auto()
    RUN = auto()
    SELECTION = auto()
    STYLES = auto()
    THEME = auto()
    DOCUMENT = auto()


class AppState:
    """Read the attributes freely; change them only through the methods, and only on the window's thread.

    All that a project saves lies in `history`, so every change to it can be undone. `earlier` is the result
    that was on show before this one, for comparing two runs. `solve_now` says whether the latest step, made
    or undone, is one that is solved without waiting for Run. `running_since` is when the run under way began,
    by `time.monotonic`. `changes` counts the changes of each topic.
    """

    def __init__(self) -> None:
        self.history = History(Step(Project(NO_INPUT)))
        self.places = Trail(Selection())
        self.earlier: Result | None = None
        self.path: Path | None = None
        self.running_since: float | None = None
        self.dark = self.solve_now = False
        self.changes = dict.fromkeys(Topic, 0)
        self.openings = 0
        self._saved_revision: int | None = self.revision
        self._subscribers: dict[Topic, list[Callable[[], None]]] = defaultdict(list)

    def subscribe(self, callback: Callable[[], None], *topics: Topic) -> None:
        """Call `callback` once after each change that touches any of `topics`."""
        for topic in topics:
            self._subscribers[topic].append(callback)

    # The project

    def project(self) -> Project:
        return self.history.current.project

    @property
    def dataset(self) -> Dataset | None:
        return None if self.project().dataset is NO_INPUT else self.project().dataset

    @property
    def settings(self) -> Settings:
        return self.project().settings

    @property
    def curation(self) -> Curation:
        return self.project().curation

    @property
    def result(self) -> Result | None:
        return self.project().result

    @property
    def styles(self) -> dict[str, Any]:
        """Any JSON that the pages want saved: figure styles, traits, the tree to compare with."""
        return self.project().styles

    @property
    def species_in_use(self) -> list[str]:
        return [s for s in self.project().dataset.genes.species if s not in self.curation.dropped_species]

    @property
    def revision(self) -> int:
        return self.history.current.revision

    @property
    def unsaved(self) -> bool:
        """Whether closing would lose something worth a question. Freshly read input can be read again."""
        worth_it = self.result or self.earlier or self.path or self.curation or self.styles
        return self.revision != self._saved_revision and bool(worth_it)

    @property
    def outdated(self) -> bool:
        """Whether the settings or corrections are no longer those of the result."""
        return self.result is not None and not is_answer(self.result, self.project())

    @property
    def unfinished(self) -> bool:
        """Whether the result has its tree, but not yet what follows from it."""
        return self.result is not None and not self.result.finished

    @property
    def name(self) -> str:
        """What to call the project: after its file, or else after the input."""
        if self.path:
            return self.path.stem
        paths = [Path(path) for path in self.project().dataset.paths]
        first_is_whole = len(paths) == 1 or (paths and paths[0].parent != paths[1].parent)
        source = (paths[0] if first_is_whole else paths[0].parent).name if paths else ""
        return source.partition(".")[0] or "Untitled"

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
        settings = settings or replace(self.settings, outgroup=())
        project = Project(dataset or NO_INPUT, settings, curation or Curation(), result, dict(styles or {}))
        self.history = History(Step(project))
        self.places = Trail(Selection(Page.TREE if result and result.fit else Page.DATA))
        self.earlier, self.path, self.solve_now = None, path, False
        self.openings += 1
        self._saved_revision = self.revision
        self._notify(*(topic for topic in Topic if topic is not Topic.THEME))

    def set_result(self, result: Result) -> None:
        """Show a run."""
        before = self.project()
        self.history.add_result(result)
        self._announce(before, Topic.DATASET, Topic.RESULT, Topic.RUN)

    def finish_result(self, early: Result, finished: Result) -> None:
        """Put the rest of a run in place of its first part."""
        before = self.project()
        self.history.swap_result(early, finished)
        if before.result is early:
            self.places.map(carrying_over(early, finished, same_run=True))
            self._notify(Topic.RESULT, Topic.SELECTION, Topic.DOCUMENT)

    def mark_saved(self, path: Path, revision: int) -> None:
        """The project as it stood at `revision` is now in `path`."""
        self.path, self._saved_revision = path, revision
        self.history.seal()
        self._notify(Topic.DOCUMENT)

    def mark_modified(self) -> None:
        self._saved_revision = None
        self._notify(Topic.DOCUMENT)

    def set_dark(self, dark: bool) -> None:
        if dark != self.dark:
            self.dark = dark
            self._notify(Topic.THEME)

    # Steps that can be undone. `action` follows "Undo" in the menu.

    def set_input(self, dataset: Dataset, action: str) -> None:
        """Go on with other input. Settings, corrections and styles stay, and follow renamed species."""
        self._take(with_input(self.project(), dataset), action)

    def set_settings(self, settings: Settings, action: str = "") -> None:
        """Those that belong to this computer are no part of the project, so Undo leaves them alone."""
        before = self.project()
        changed = [name for name in OPTIONS if getattr(settings, name) != getattr(self.settings, name)]
        if local := {name: getattr(settings, name) for name in changed if name in OF_THIS_COMPUTER}:
            self.history.map(
                lambda step: replace(
                    step, project=replace(step.project, settings=replace(step.project.settings, **local))
                )
            )
        if saved := [name for name in changed if name not in local]:
            worded = (
                f"change the setting “{OPTIONS[saved[0]].label}”" if len(saved) == 1 else "change settings"
            )
            typed = len(saved) == 1 and not action and OPTIONS[saved[0]].bounds
            self.history.take(
                replace(before, settings=settings), action or worded, merge=worded if typed else ""
            )
        if changed:
            self.solve_now = False
            self._announce(before)

    def root_on(self, species: Iterable[str]) -> None:
        """Put the root between `species` and the rest, or with none let the data place it again."""
        in_use = set(self.species_in_use)
        side = in_use.intersection(species)
        outgroup = tuple(sorted(side if 2 * len(side) <= len(in_use) else in_use - side))
        if outgroup != self.settings.outgroup:
            who = listing(outgroup) if 0 < len(outgroup) < 3 else f"{len(outgroup)} species"
            project = replace(self.project(), settings=replace(self.settings, outgroup=outgroup))
            self._take(project, f"root on {who}" if outgroup else "infer the root", solves=True)

    def curate(self, curation: Curation, action: str, solves: bool = True) -> None:
        if curation != self.curation:
            outgroup = tuple(s for s in self.settings.outgroup if s not in curation.dropped_species)
            settings = replace(self.settings, outgroup=outgroup)
            self._take(replace(self.project(), curation=curation, settings=settings), action, solves=solves)

    def set_style(self, key: str, value: Any, action: str = "change the style", merge: str = "") -> None:
        """None removes the key. Changes in a row with the same `merge` are one step."""
        self.set_styles({key: value}, action, merge)

    def set_styles(self, values: Mapping[str, Any], action: str, merge: str = "") -> None:
        styles = {key: value for key, value in {**self.styles, **values}.items() if value is not None}
        if styles != self.styles:
            self._take(replace(self.project(), styles=styles), action, merge=merge)

    def undo(self) -> None:
        self._move(-1, self.history.current)

    def redo(self) -> None:
        self._move(1, self.history.peek(1))

    def _move(self, offset: int, step: Step | None) -> None:
        before = self.project()
        if step and self.history.move(offset):
            self.history.seal()
            self.solve_now = step.solves
            self._announce(before)

    def _take(self, project: Project, action: str, solves: bool = False, merge: str = "") -> None:
        before, self.solve_now = self.project(), solves
        self.history.take(project, action, solves=solves, merge=merge)
        self._announce(before)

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
        place = self._among_families(family=family, witness=witness, genes=genes)
        self._go(place if family in place.subset else replace(place, subset=(), subset_label=""))

    def show_families(self, families: Iterable[int], label: str) -> None:
        """Go to the list of just these families, with the first one open. No `label` lists all again."""
        subset = tuple(map(int, families)) if label else ()
        place = self._among_families(subset=subset, subset_label=label)
        self._go(replace(place, family=subset[0], witness=None, genes=()) if subset else place)

    def select_orthogroup(self, gene: int, reconciled: bool = False, genes: tuple[int, ...] = ()) -> None:
        """Go to the orthogroup of `gene`, which need not be in any family."""
        assert self.result
        family = int(self.result.family_of[gene])
        place = Selection(Page.FAMILIES, self.selection.branch, family if family >= 0 else None, genes=genes)
        self._go(replace(place, anchor=gene, reconciled=reconciled))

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

    def _among_families(self, **changes: Any) -> Selection:
        return replace(self.selection, page=Page.FAMILIES, anchor=None, reconciled=False, **changes)

    def _go(self, selection: Selection) -> None:
        if selection != self.selection:
            self.places.push(selection)
            self._notify(Topic.SELECTION)

    # Telling the subscribers

    def _announce(self, before: Project, *topics: Topic) -> None:
        """Tell of whatever differs from `before`."""
        now = self.project()
        if now.result is not before.result:
            self.earlier = before.result or self.earlier
            self.places.map(carrying_over(before.result, now.result))
            self.places.drop_repeats()
            topics += (Topic.RESULT, Topic.RUN, Topic.SELECTION)
        differs = {
            Topic.DATASET: now.dataset is not before.dataset,
            Topic.SETTINGS: now.settings != before.settings,
            Topic.CURATION: now.curation != before.curation,
            Topic.STYLES: now.styles is not before.styles,
        }
        self._notify(*dict.fromkeys([*topics, *filter(differs.get, differs), Topic.DOCUMENT]))

    def _notify(self, *topics: Topic) -> None:
        for topic in topics:
            self.changes[topic] += 1
        for callback in dict.fromkeys(c for topic in topics for c in self._subscribers[topic]):
            callback()
