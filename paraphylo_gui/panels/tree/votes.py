"""The families for and against one branch of any species tree, and a table of what they would have."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QCheckBox, QMenu, QWidget

from paraphylo.figures.plots.resolutions import lettered_groups, resolutions_scene
from paraphylo.figures.scene.badges import group_nodes
from paraphylo.figures.scene.shapes import Key
from paraphylo.model.evidence import Evidence, RootEvidence
from paraphylo.model.result import Result
from paraphylo.model.tree import Tree
from paraphylo.settings import MethodName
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
    from paraphylo.branches.votes import BranchVotes, Resolution, Vote

_CHART_HEIGHT = 180


@dataclass(frozen=True)
class Question:
    """What `result` says of the branch above `node` of `tree`; with `paralogs`, by its duplications alone."""

    result: Result
    tree: Tree
    node: int
    names: Sequence[str]
    paralogs: bool = False
    roots: RootEvidence | None = None
    """What gene trees say of the root of `tree`, if they were asked."""

    @property
    def of_root(self) -> bool:
        """No quartet bears on a clade of all species but one: that is the root again."""
        if self.node == self.tree.root:
            return True
        alone = self.roots and len(self.tree.leaves(self.node)) == self.roots.tree.everyone.bit_count() - 1
        return bool(alone) and not self.paralogs

    @property
    def by_paralogs(self) -> bool:
        return self.roots is None if self.of_root else self.paralogs

    @property
    def evidence(self) -> Evidence:
        return self.result.paralogs if self.by_paralogs else self.result.evidence

    def count(self) -> BranchVotes:
        from paraphylo.branches.votes import branch_votes, root_votes

        if self.of_root:
            return root_votes(self.evidence, self.result.genes, self.tree, self.roots)
        return branch_votes(self.evidence, self.result.genes, self.tree, self.node)

    def columns(self, votes: BranchVotes) -> dict[str, Sequence[Resolution]]:
        """The resolutions by each kind of evidence, given this question's own `votes`."""
        from paraphylo.branches.votes import second_opinion

        result = self.result
        if self.evidence is result.paralogs:
            return {"Paralogs": votes.resolutions}
        second = second_opinion(result.paralogs, result.genes, self.tree, self.node, votes.resolutions)
        return {"Gene trees": votes.resolutions, "Paralogs": second}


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
        self._resolutions: Sequence[Resolution] = ()
        self.chart = SceneView("Competing resolutions", largest_fit=1.45)
        self.chart.setFixedHeight(_CHART_HEIGHT)
        self.chart.hovered.connect(self._point_at_group)
        self.chart.selected.connect(self._point_at_group)
        self.side = Segments(
            "Families", {"For": "Families that support the branch", "Against": "Families that oppose it"}
        )
        self.side.currentChanged.connect(self._list_families)
        tip = "List the families of the Paralogs column: the duplications in the ortholog pairs."
        self.paralogs_only = described(QCheckBox("Paralogs"), "Paralogs only", tip)
        self.paralogs_only.toggled.connect(self._count)
        self.families = ItemTable("Families that bear on the branch")
        self.families.setAccessibleDescription(
            "Click a family, or press Enter, to see the node that gives the evidence."
        )
        # Arrow keys only move through the table.
        self.families.clicked.connect(self._open_family)
        self.families.activated.connect(self._open_family)
        buttons, exports = ViewButtons(self.chart, lambda: "resolutions", zoom=False), QMenu(self)
        self._export_chart = exports.addAction("&Table of rivals (SVG, PDF, PNG)…", buttons.export)
        exports.addAction("&Families for and against (TSV, CSV)…", lambda: save_table(self, self.table()))
        buttons.offer(exports)
        controls = row(self.side, self.paralogs_only, None, buttons)
        self.setLayout(column(self.chart, controls, self.families, spacing=4))

    def ask(self, question: Question | None) -> None:
        self._asked = question
        of_branch = question is not None and not question.of_root
        self.chart.setVisible(of_branch)
        self._export_chart.setEnabled(of_branch)
        both = (
            question is not None and question.result.method == MethodName.COMBINED and not question.paralogs
        )
        self.paralogs_only.setVisible(of_branch and both)
        self._count()

    def warm_up(self, question: Question) -> None:
        """Load the compiled routine, so that the first click is as quick as the others."""
        self.worker.start(lambda _: question.columns(question.count()), lambda _: None, isolated=False)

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
        if (question := self._question()) is None or (asked := self._asked) is None:
            return

        def count(_: object) -> tuple[BranchVotes, BranchVotes, Drawing]:
            votes = asked.count()
            table = Drawing(resolutions_scene(asked.columns(votes), asked.names, QtTypeface()))
            return votes, votes if question is asked else question.count(), table

        def show(counted: tuple[BranchVotes, BranchVotes, Drawing]) -> None:
            votes, self.votes, chart = counted
            self._resolutions = votes.resolutions
            self.chart.set_scene(chart)
            self.side.setTabText(0, f"{len(self.votes.supporting):,} for")
            self.side.setTabText(1, f"{len(self.votes.opposing):,} against")
            self._list_families()
            self.lettered.emit(group_nodes(question.tree, self._groups()))

        self.worker.start(count, show, isolated=False)

    def _groups(self) -> list[tuple[int, ...]]:
        return lettered_groups(self._resolutions) if self.votes and self.chart.figure else []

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
            witness = Witness(vote.tree, vote.witness, question.by_paralogs, tuple(self._groups()))
            self._state.select_family(vote.family, witness)

    def _point_at_group(self, key: Key) -> None:
        group = set(key[1]) if isinstance(key, tuple) and key[0] == "group" else set()
        labels = self._asked.tree.label.tolist() if self._asked else []
        self.pointed.emit([node for node, species in enumerate(labels) if species in group])
