"""The families for and against one branch of any species tree, and a chart of what they would have."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QCheckBox, QMenu, QWidget

from paraphylo.figures.plots.resolutions import lettered_groups, resolutions_scene
from paraphylo.figures.scene.badges import group_nodes
from paraphylo.figures.scene.shapes import Key
from paraphylo.model.evidence import Evidence
from paraphylo.model.result import Result
from paraphylo.model.tree import Tree
from paraphylo_gui.model.selection import Witness
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.base import Table
from paraphylo_gui.panels.tree.columns import vote_columns, vote_rows
from paraphylo_gui.views.canvas import SceneView
from paraphylo_gui.views.fonts import QtTypeface
from paraphylo_gui.views.painting import Drawing
from paraphylo_gui.views.saving import save_table
from paraphylo_gui.views.tools import ViewButtons
from paraphylo_gui.widgets.basic import Segments, column, described, row
from paraphylo_gui.widgets.tables import ItemTable
from paraphylo_gui.workers import Worker

if TYPE_CHECKING:
    from paraphylo.branches.votes import BranchVotes, Vote

_CHART_HEIGHT = 165


@dataclass(frozen=True)
class Question:
    """What `result` says of the branch above `node` of `tree`; with `paralogs`, by its duplications alone."""

    result: Result
    tree: Tree
    node: int
    names: Sequence[str]
    paralogs: bool = False

    @property
    def evidence(self) -> Evidence:
        return self.result.paralogs if self.paralogs else self.result.evidence

    def count(self) -> BranchVotes:
        from paraphylo.branches.votes import branch_votes

        return branch_votes(self.evidence, self.result.genes, self.tree, self.node)


class VotesPane(QWidget):
    """A click or Enter on a family goes to the node that gives its evidence.

    `lettered` carries the chart's letter for each node of the tree that should wear one, and `pointed` the
    leaves of the group that the user is on.
    """

    lettered = Signal(object)
    pointed = Signal(list)

    def __init__(self, state: AppState):
        super().__init__()
        self._state, self.worker = state, Worker(self)
        self._asked: Question | None = None
        self.votes: BranchVotes | None = None
        self.chart = SceneView("Competing resolutions", largest_fit=1.45)
        self.chart.setFixedHeight(_CHART_HEIGHT)
        self.chart.hovered.connect(self._point_at_group)
        self.chart.selected.connect(self._point_at_group)
        self.side = Segments(
            "Families", {"For": "Families that support the branch", "Against": "Families that oppose it"}
        )
        self.side.currentChanged.connect(self._list_families)
        tip = "Count only the duplications in the ortholog pairs, not the gene trees."
        self.paralogs_only = described(QCheckBox("Paralogs only"), "Paralogs only", tip)
        self.paralogs_only.toggled.connect(self._count)
        self.families = ItemTable("Families that bear on the branch")
        self.families.setAccessibleDescription(
            "Click a family, or press Enter, to see the node that gives the evidence."
        )
        # Arrow keys only move through the table.
        self.families.clicked.connect(self._open_family)
        self.families.activated.connect(self._open_family)
        buttons, exports = ViewButtons(self.chart, lambda: "resolutions", zoom=False), QMenu(self)
        exports.addAction("&Chart (SVG, PDF, PNG)…", buttons.export)
        exports.addAction("&Families for and against (TSV, CSV)…", lambda: save_table(self, self.table()))
        buttons.offer(exports)
        controls = row(self.side, self.paralogs_only, None, buttons)
        self.setLayout(column(self.chart, controls, self.families, spacing=4))

    def ask(self, question: Question | None) -> None:
        self._asked = question
        self.paralogs_only.setVisible(
            question is not None and question.result.method == "combined" and not question.paralogs
        )
        self._count()

    def warm_up(self, question: Question) -> None:
        """Load the compiled routine, so that the first click is as quick as the others."""
        self.worker.start(lambda _: question.count(), lambda _: None, isolated=False)

    def table(self) -> Table | None:
        question, votes = self._question(), self.votes
        if question is None or votes is None:
            return None
        return Table("branch_evidence", lambda: vote_rows(question.result, question.evidence, votes))

    def _question(self) -> Question | None:
        narrowed = self.paralogs_only.isChecked() and not self.paralogs_only.isHidden()
        return replace(self._asked, paralogs=True) if self._asked and narrowed else self._asked

    def _count(self) -> None:
        self.worker.cancel()
        self.votes = None
        self.chart.show_message("")
        self.lettered.emit({})
        self._list_families()
        if (question := self._question()) is None:
            return

        def count(_: object) -> tuple[BranchVotes, Drawing]:
            votes = question.count()
            return votes, Drawing(resolutions_scene(votes.resolutions, question.names, QtTypeface()))

        def show(counted: tuple[BranchVotes, Drawing]) -> None:
            self.votes, chart = counted
            self.chart.set_scene(chart)
            self.side.setTabText(0, f"{len(self.votes.supporting):,} for")
            self.side.setTabText(1, f"{len(self.votes.opposing):,} against")
            self._list_families()
            self.lettered.emit(group_nodes(question.tree, self._groups()))

        self.worker.start(count, show, isolated=False)

    def _groups(self) -> list[tuple[int, ...]]:
        return lettered_groups(self.votes.resolutions) if self.votes and self.chart.figure else []

    def _listed(self) -> Sequence[Vote]:
        return (self.votes.supporting, self.votes.opposing)[self.side.currentIndex()] if self.votes else ()

    def _list_families(self) -> None:
        if question := self._question():
            votes = self._listed()
            self.families.fill(vote_columns(question.result, question.evidence, votes), range(len(votes)))
        else:
            self.families.show_items([])

    def _open_family(self, index: QModelIndex) -> None:
        vote, question = self._listed()[self.families.table.items[index.row()]], self._question()
        if question and vote.family >= 0:
            witness = Witness(vote.tree, vote.witness, question.paralogs, tuple(self._groups()))
            self._state.select_family(vote.family, witness)

    def _point_at_group(self, key: Key) -> None:
        group = set(key[1]) if isinstance(key, tuple) and key[0] == "group" else set()
        labels = self._asked.tree.label.tolist() if self._asked else []
        self.pointed.emit([node for node, species in enumerate(labels) if species in group])
