"""The stack of panels. All but the first are built later, so that the empty window opens at once."""

from __future__ import annotations

import threading
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QStackedWidget

from paraphylo.progress import Progress
from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.panels.base import Panel
from paraphylo_gui.views.saving import tell
from paraphylo_gui.workers import Worker

_importing = threading.Lock()


class Tab(NamedTuple):
    title: str
    tip: str


TABS = {
    Page.DATA: Tab("Data", "The input, the settings, and the verdict and warnings of the run."),
    Page.TREE: Tab("Species tree", "The rooted species tree, and the evidence for each branch."),
    Page.FAMILIES: Tab("Families", "Each gene family: its ortholog pairs, edits and gene tree."),
    Page.COMPARE: Tab("Compare", "Test a tree of your own, or compare two runs."),
    Page.OVERVIEW: Tab("Overview", "Plots of family sizes, edits, support and shared orthologs."),
}


def panel_class(page: Page) -> type[Panel]:
    """Plain import statements, so that a freezer finds the modules."""
    if page is Page.TREE:
        from paraphylo_gui.panels.tree.panel import TreePanel

        return TreePanel
    if page is Page.FAMILIES:
        from paraphylo_gui.panels.families.panel import FamiliesPanel

        return FamiliesPanel
    if page is Page.COMPARE:
        from paraphylo_gui.panels.compare.panel import ComparePanel

        return ComparePanel
    from paraphylo_gui.panels.overview.panel import OverviewPanel

    return OverviewPanel


def import_panels(progress: Progress) -> None:
    """For a worker's thread. On the window's own, these imports would be a stall at a page's first use."""
    with _importing:
        for page in Page:
            progress.check()
            panel_class(page)


def _import_toytree(_: Progress) -> None:
    """The slowest import by far, and the first tree would wait for it."""
    import toytree  # noqa: F401


class Pages(QStackedWidget):
    exports_changed = Signal()

    def __init__(self, state: AppState, data: Panel):
        super().__init__()
        self.state = state
        self._panels: dict[Page, Panel] = {}
        self._preloader, self._preloading = Worker(self), False
        self._add(Page.DATA, data)
        self._waiting: dict[Page, tuple[Path, int]] = {}
        state.subscribe(self._follow, Topic.SELECTION)
        state.subscribe(lambda: QTimer.singleShot(0, self, self._hand_over_waiting), Topic.RUN)

    @property
    def current(self) -> Panel:
        return self.panel(self.state.selection.page)

    def panel(self, page: Page) -> Panel:
        if page not in self._panels:
            self._panels[page] = panel_class(page)(self.state)
        if self.indexOf(self._panels[page]) < 0:
            self._add(page, self._panels[page])
        return self._panels[page]

    def hand_over(self, page: Page, path: Path) -> None:
        """Give Compare a species tree, or the tree page a table of traits. Both need a result first."""
        if self.state.result is None:
            self._waiting[page] = path, self.state.openings
            tell(self, f"{path.name} will be on the {TABS[page].title} page after the run.")
            return
        self.state.show_page(page)
        self._open_in(page, path)

    def _hand_over_waiting(self) -> None:
        while self.state.result and self._waiting:
            page, (path, opening) = self._waiting.popitem()
            if opening == self.state.openings:
                self._open_in(page, path)

    def _open_in(self, page: Page, path: Path) -> None:
        from paraphylo_gui.panels.compare.panel import ComparePanel
        from paraphylo_gui.panels.tree.panel import TreePanel

        panel = self.panel(page)
        assert isinstance(panel, TreePanel | ComparePanel)
        (panel.open_traits if isinstance(panel, TreePanel) else panel.open_file)(path)

    def preload(self) -> None:
        """Get the other pages ready while the input is read, before a run takes all the cores."""
        if not self._preloading:
            self._preloading = True
            self._preloader.start(import_panels, lambda _: self._build_next(), isolated=False)

    def _build_next(self) -> None:
        """One panel at a time, and a pause before it joins the stack, so that the window answers between."""
        if loose := [page for page, panel in self._panels.items() if self.indexOf(panel) < 0]:
            self.panel(loose[0])
        elif not self.isVisible():
            return
        elif missing := [page for page in Page if page not in self._panels]:
            self._panels[missing[0]] = panel_class(missing[0])(self.state)
        else:
            self._preloader.start(_import_toytree, lambda _: None, isolated=False)
            return
        QTimer.singleShot(20, self, self._build_next)

    def _add(self, page: Page, panel: Panel) -> None:
        self._panels[page] = panel
        panel.setAccessibleName(TABS[page].title)
        panel.exports_changed.connect(self.exports_changed)
        self.addWidget(panel)

    def _follow(self) -> None:
        if self.currentWidget() is not self.current:
            focused, remembered = self.window().focusWidget(), self.current.focusWidget()
            self.setCurrentWidget(self.current)
            # Qt would choose the first field, where a caret blinks and some shortcuts are taken.
            if focused and self.isAncestorOf(focused) and remembered is None:
                self.current.setFocus()
            self.exports_changed.emit()
