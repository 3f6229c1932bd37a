"""The numbers beside the tanglegram: distances, branch scores, a branch's evidence and ranked roots."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLayout, QStackedWidget, QWidget

from paraphylo.branches.explain import explain_paralogs, headline
from paraphylo.figures.comparison.tanglegram import COMPATIBLE, CONFLICT, SAME
from paraphylo.model.branches import Verdict
from paraphylo.model.result import Result
from paraphylo.trees.distances import TITLES
from paraphylo.words import amount
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.base import Table
from paraphylo_gui.panels.compare.comparison import Comparison
from paraphylo_gui.panels.tree.columns import clade_column, confidence_column, root_columns
from paraphylo_gui.panels.tree.votes import Question, VotesPane
from paraphylo_gui.widgets.basic import Segments, button, column, described, frame, heading, label, note, row
from paraphylo_gui.widgets.tables import Column, ItemTable

_DISTANCES = ("Clades that differ (RC)", "Species to move (MC)", "Path lengths (NS)", "Sets of three (TT)")
_DISTANCE_TIPS = (
    "Half the number of clades that only one of the trees has.",
    "Species to move when each clade is matched with its closest in the other tree.",
    "How far the path lengths between pairs of species differ.",
    "Sets of three species that the trees resolve differently.",
)
_AGREEMENT = (CONFLICT, COMPATIBLE, SAME)
_TABS = {
    "Branches": "Each branch of the other tree",
    "Evidence": "The families for and against its selected branch",
    "Roots": "Its possible roots, best first",
}
_BRANCHES, _EVIDENCE, _ROOTS = range(3)


class ScoresPane(QWidget):
    """`pointed` carries the node of the row that the user is on; `reroot` the species beside a new root."""

    pointed = Signal(object)
    reroot = Signal(object)

    def __init__(self, state: AppState):
        super().__init__()
        self._comparison: Comparison | None = None
        self._ask: Callable[[int], Question] | None = None
        self._node: int | None = None
        self.values = [[label(wrap=False) for _ in range(2)] for _ in TITLES]
        self.distances = frame(self._distance_grid(), "plain")
        self.summary, self.tabs, self.votes = label(), Segments("Scores", _TABS), VotesPane(state)
        self.branches = ItemTable("Branches of the other tree")
        self.roots = ItemTable("Roots of the other tree")
        self.root_here = button(
            "Root here", self._reroot, "Root the other tree at the selected position.", "small"
        )
        tables = QStackedWidget()
        for page in (self.branches, self.votes, self.roots):
            tables.addWidget(page)
        self.tabs.currentChanged.connect(tables.setCurrentIndex)
        self.tabs.currentChanged.connect(self._follow)
        self.branches.chosen.connect(self._branch_chosen)
        self.branches.activated.connect(self._open_branch)
        self.roots.chosen.connect(self._root_chosen)
        self.roots.activated.connect(self._reroot)
        title = heading("The other tree against the paralogs", 1.05)
        layout = column(
            self.distances, title, row(self.tabs, None, self.root_here), self.summary, tables, spacing=6
        )
        layout.setStretch(4, 1)
        self.setLayout(layout)
        self._follow()

    def _distance_grid(self) -> QLayout:
        grid, right = QGridLayout(), Qt.AlignmentFlag.AlignRight
        grid.setVerticalSpacing(3)
        grid.setHorizontalSpacing(16)
        grid.setContentsMargins(0, 0, 0, 8)
        grid.setColumnStretch(0, 1)
        grid.addWidget(heading("Distances", 1.05), 0, 0)
        grid.addWidget(note("raw", False), 0, 1, right)
        grid.addWidget(note("normalised", False), 0, 2, right)
        for at, (name, tip, cells) in enumerate(zip(_DISTANCES, _DISTANCE_TIPS, self.values, strict=True), 1):
            grid.addWidget(described(label(name, False), name, tip), at, 0)
            for place, cell in enumerate(cells, 1):
                grid.addWidget(cell, at, place, right)
        grid.addWidget(
            note("Normalised, 0 is the same tree and about 1 unrelated."), len(TITLES) + 1, 0, 1, 3
        )
        return grid

    def show_comparison(self, result: Result, comparison: Comparison, names: Sequence[str]) -> None:
        score, tree, branches = comparison.score, comparison.score.named.tree, comparison.score.branches
        if comparison is not self._comparison:
            self._node = None
        self._comparison = comparison
        self._ask = lambda node: Question(result, tree, node, names, paralogs=True, roots=score.roots)
        if distances := comparison.distances:
            for cells, raw, normalised in zip(self.values, distances.raw, distances.normalised, strict=True):
                cells[0].setText(amount(raw))
                cells[1].setText(f"{normalised:.3f}")
        verdicts = [verdict.words for verdict in Verdict]
        columns = [
            confidence_column(branches),
            Column.of_words("Paralogs", verdicts, branches.verdict, "What the duplications say of it", 9),
        ]
        if comparison.agreement:
            codes = np.array(
                [_AGREEMENT.index(comparison.agreement.get(node, SAME)) for node in range(len(tree))]
            )
            columns.append(
                Column.of_words("In ours", _AGREEMENT, codes, "Whether this run's tree has the clade", 9)
            )
        self.branches.fill([*columns, clade_column(tree, names)], tree.clades()[::-1])
        self.roots.fill(root_columns(branches, names), range(len(branches.roots)))
        self.root_here.setEnabled(False)
        self.select_node(self._node)

    def select_node(self, node: int | None) -> None:
        """Show the evidence for an inner branch or the root, or else the list of them all."""
        tree = self._comparison.score.named.tree if self._comparison else None
        self._node = node if tree and node in (*tree.clades(), tree.root) else None
        self.branches.select_items([node] if tree and node is not None and node in tree.clades() else [])
        if self._node is not None:
            self.tabs.setCurrentIndex(_EVIDENCE)
        elif self.tabs.currentIndex() == _EVIDENCE:
            self.tabs.setCurrentIndex(_BRANCHES)
        self._follow()

    def _follow(self) -> None:
        comparison, node, tab = self._comparison, self._node, self.tabs.currentIndex()
        self.tabs.setTabEnabled(_EVIDENCE, node is not None)
        self.root_here.setVisible(tab == _ROOTS)
        self.distances.setVisible(bool(comparison and comparison.distances))
        if comparison and self._ask:
            detailed = node if tab == _EVIDENCE else None
            self.summary.setText(_summary(comparison) if detailed is None else _verdict(comparison, detailed))
            self.votes.ask(None if detailed is None else self._ask(detailed))

    def _branch_chosen(self, nodes: list[int]) -> None:
        self._node = nodes[0] if nodes else None
        self.pointed.emit(self._node)
        self._follow()

    def _open_branch(self, index: QModelIndex) -> None:
        self.select_node(int(self.branches.table.items[index.row()]))
        self.votes.families.setFocus()

    def table(self, name: str) -> Table | None:
        """``Branches``, ``Evidence``, ``Roots`` or ``Distances``, if there is such a table."""
        if name == "Evidence":
            return self.votes.table()
        comparison = self._comparison
        if comparison is None or (name == "Distances" and comparison.distances is None):
            return None
        return Table(f"compared_{name.lower()}", lambda: _rows(comparison, name))

    def _root_chosen(self, ranks: list[int]) -> None:
        self.root_here.setEnabled(bool(ranks))
        self.pointed.emit(self._comparison.root_nodes[ranks[0]] if ranks and self._comparison else None)

    def _reroot(self) -> None:
        if self._comparison and (ranks := self.roots.selected_items()):
            self.reroot.emit(self._comparison.score.branches.roots[ranks[0]].side)


def _summary(comparison: Comparison) -> str:
    tree, branches = comparison.score.named.tree, comparison.score.branches
    verdicts = np.bincount(branches.verdict[tree.clades()], minlength=len(Verdict))
    text = (
        "Of its inner branches the paralogs "
        f"support {verdicts[Verdict.SUPPORT]}, contradict {verdicts[Verdict.CONTRADICT]} "
        f"and leave {verdicts[Verdict.SILENT]} open."
    )
    if tree.root in comparison.root_nodes and not np.isnan(branches.root_support):
        text += f" Its root ranks {comparison.root_nodes.index(tree.root) + 1} of {len(branches.roots)}."
    return text


def _verdict(comparison: Comparison, node: int) -> str:
    score = comparison.score
    if node == score.named.tree.root:
        return f"The root of the other tree: {headline(score.branches, score.named.tree, node).lower()}."
    ours = {
        SAME: "This run's tree has it too.",
        COMPATIBLE: "This run's tree lacks it, but does not exclude it.",
        CONFLICT: "This run's tree conflicts with it.",
    }
    clade = f"A clade of {len(score.named.tree.leaves(node)):,} species."
    found = ours.get(comparison.agreement.get(node, ""), "")
    return f"{clade} {explain_paralogs(score.branches, node)} {found}".strip()


def _rows(comparison: Comparison, name: str) -> tuple[Sequence[str], Iterable[Sequence[object]]]:
    from paraphylo.output.tables import as_table, root_rows
    from paraphylo.output.tables import support_columns as written_columns

    score, distances = comparison.score, comparison.distances
    if name == "Distances" and distances:
        return ["distance", "raw", "normalised"], zip(
            TITLES, distances.raw, distances.normalised, strict=True
        )
    if name == "Roots":
        return root_rows(score.branches.roots, score.named.names)
    return as_table(written_columns(score.named, score.clade_support, score.branches))
