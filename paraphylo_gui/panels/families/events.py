"""The orthogroups that arose, were duplicated or were lost on one branch of the species tree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from paraphylo.genes.events import EVENT_COLUMNS, absence_caution, event_rows, lone_genes
from paraphylo.genes.orthogroups import Groups
from paraphylo.history import events as history
from paraphylo.model.arrays import Ints
from paraphylo.model.history import Ancestry
from paraphylo.model.result import Result
from paraphylo.progress import Progress
from paraphylo.words import counted
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.base import Table
from paraphylo_gui.panels.families.catalogue import Catalogue
from paraphylo_gui.panels.families.filters import clade_title
from paraphylo_gui.views.saving import save_table
from paraphylo_gui.widgets.basic import Banner, Elided, Segments, button, column, heading, label, note, row
from paraphylo_gui.widgets.tables import Column, ItemTable
from paraphylo_gui.workers import Worker

_KINDS = {
    "Gains": "Orthogroups first seen here: new genes, transfers, or copies too changed to be recognised.",
    "Duplications": "Orthogroups in which a gene became two or more on this branch.",
    "Losses": "Orthogroups in which a gene of the ancestor left no descendant below this branch.",
}
_GAINS, _DUPLICATIONS, _LOSSES = range(3)


@dataclass(frozen=True, eq=False)
class _Found:
    node: int
    ancestry: Ancestry
    groups: Groups
    events: history.BranchEvents
    gene: Ints
    caution: str

    @property
    def counts(self) -> tuple[Ints, Ints, Ints]:
        return self.events.gains, self.events.duplications, self.events.losses


class BranchEvents(QWidget):
    """Works only while it is in sight, since an older project has to find its orthogroups first."""

    def __init__(self, state: AppState):
        super().__init__()
        self.state, self.worker = state, Worker(self)
        self._catalogue: Catalogue | None = None
        self._wanted: tuple[Result, int, Sequence[str]] | None = None
        self._found: _Found | None = None
        self.title, self.summary, self.caution = Elided(), label(), Banner()
        self.title.setFont(heading().font())
        self.kind, self.list = Segments("Kind of event", _KINDS), ItemTable("Orthogroups that changed")
        self.hint = note("Click one to see its reconciliation.")
        self.export = button("Export table…", lambda: save_table(self, self.table()), role="small")
        self._body = (self.kind, self.list, self.hint, self.export)
        footer = row(self.hint, self.export)
        footer.setStretch(0, 1)
        layout = column(self.title, self.summary, row(self.kind, None), self.caution, self.list, footer, None)
        layout.setStretchFactor(self.list, 1000)
        self.setLayout(layout)
        self.kind.currentChanged.connect(self._fill)
        self.list.clicked.connect(self._open)
        self.list.activated.connect(self._open)
        self._start()

    def show_branch(self, result: Result | None, node: int | None, names: Sequence[str]) -> None:
        """The branch above `node` of the result's tree."""
        wanted = (result, node, tuple(names)) if result and result.fit and node is not None else None
        if wanted != self._wanted:
            self._wanted = wanted
            self._start()

    def show_kind(self, kind: str) -> None:
        """Turn to ``Gains``, ``Duplications`` or ``Losses``."""
        self.kind.setCurrentIndex(list(_KINDS).index(kind))

    def table(self) -> Table | None:
        """All events of the branch, whichever kind is on show."""
        if (found := self._found) is None:
            return None
        return Table(
            "branch_events",
            lambda: (
                EVENT_COLUMNS,
                (row for _, row in event_rows(found.ancestry, found.groups, [found.node])),
            ),
        )

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._found is None and not self.worker.busy:
            self._start()

    def _start(self) -> None:
        self.worker.cancel()
        self._found = None
        for widget in (*self._body, self.caution):
            widget.hide()
        if self._wanted is None:
            self.title.setText("What happened on a branch")
            self.summary.setText(
                "Click a branch or a species to list the genes gained, duplicated and lost there."
            )
            return
        result, node, names = self._wanted
        assert result.fit
        species = result.fit.tree.leaves(node).tolist()
        self.title.setText(
            clade_title(species, names) if len(species) < 3 else f"Clade of {len(species):,} species"
        )
        self.summary.setText("Finding the orthogroups…")
        if self._catalogue is None or self._catalogue.result is not result:
            self._catalogue = Catalogue(result)
        catalogue = self._catalogue

        def find(progress: Progress) -> _Found:
            ancestry, groups = catalogue.ancestry(progress), catalogue.groups(progress)
            events, caution = (
                history.events_on_branch(ancestry, node),
                absence_caution(groups, species, names),
            )
            return _Found(node, ancestry, groups, events, lone_genes(ancestry)[events.group], caution)

        if self.isVisible():
            self.worker.start(find, self._show, isolated=False)

    def _show(self, found: _Found) -> None:
        assert self._wanted
        self._found, result, tree = found, self._wanted[0], found.ancestry.species_tree
        before, after = (
            int((found.ancestry.place == at).sum()) for at in (tree.parent[found.node], found.node)
        )
        words = f"From {before:,} to {counted(after, 'gene')} along this branch."
        if found.node == tree.root:
            words = f"The ancestor of all species had at least {counted(after, 'gene')}."
        if not result.finished:
            words += " Provisional, until the run is finished."
        elif result.history and result.history.ancestry is None:
            words += " Counted anew by orthogroup, so the counts saved in this older project differ."
        self.summary.setText(words)
        for tab, (name, counts) in enumerate(zip(_KINDS, found.counts, strict=True)):
            self.kind.setTabText(tab, f"{name} {counts.sum():,}")
        for widget in self._body:
            widget.show()
        self._fill()

    def _fill(self) -> None:
        if (found := self._found) is None:
            return
        kind, events, groups = self.kind.currentIndex(), found.events, found.groups
        named = events.group < len(groups)

        def name(at: int) -> str:
            return groups.name(int(events.group[at])) if named[at] else groups.genes.ids[found.gene[at]]

        @cache
        def description(at: int) -> str:
            return (
                groups.description(int(events.group[at]))
                if named[at]
                else groups.genes.descriptions[found.gene[at]]
            )

        counts = found.counts[kind]
        columns = [
            Column("Group", name, lambda: events.group, "An orthogroup, or a gene without relatives.", 9),
            Column(
                "Genes",
                lambda at: f"{events.before[at]:,} → {events.after[at]:,}",
                lambda: events.after - events.before,
                "At the start of the branch, and at its end.",
                7,
            ),
            Column("Description", description, lambda: list(map(description, range(len(events))))),
        ]
        rows = np.flatnonzero(counts)
        self.list.fill(columns, rows[np.argsort(-counts[rows], kind="stable")])
        self.caution.say(found.caution if kind == _LOSSES else "")

    def _open(self, index: QModelIndex) -> None:
        if self._found:
            gene = int(self._found.gene[self.list.table.items[index.row()]])
            self.state.select_orthogroup(gene, reconciled=True)
