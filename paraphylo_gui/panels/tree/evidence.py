"""Why a branch is there: in words, as a chart, and family by family."""

from __future__ import annotations

import math

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from paraphylo.branches.explain import explain_branch
from paraphylo.figures.scene.display_names import abbreviated
from paraphylo.figures.species_tree.branch_facts import root_nodes
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.fit import TreeFit
from paraphylo.model.result import Result
from paraphylo.words import counted, share
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.base import Table
from paraphylo_gui.panels.tree.columns import clade_column, root_columns, support_columns
from paraphylo_gui.panels.tree.votes import Question, VotesPane
from paraphylo_gui.views.saving import result_table
from paraphylo_gui.widgets.basic import column, frame, heading, label, note
from paraphylo_gui.widgets.tables import ItemTable


class EvidencePane(QWidget):
    """With no branch selected it lists all branches, and for the root all its positions.

    `pointed` carries the nodes that the tree should highlight for the row or group that the user is on.
    """

    pointed = Signal(list)

    def __init__(self, state: AppState):
        super().__init__()
        self._state = state
        self._shown: tuple[Result, int | None, list[str]] | None = None
        self._root_nodes: list[int] = []
        self.title, self.sentence = heading(), label()
        # A very long name must not widen the pane.
        self.sentence.setMinimumWidth(1)
        self.branches, self.roots = ItemTable("Branches"), ItemTable("Positions of the root")
        self.votes, self.pages, self._empty_page = VotesPane(state), QStackedWidget(), QWidget()
        self._branches_page = frame(
            column(note("Click a branch, here or in the tree, to see its evidence."), self.branches), "plain"
        )
        for page in (self._branches_page, self.votes, self.roots, self._empty_page):
            self.pages.addWidget(page)
        layout = column(self.title, self.sentence, self.pages, spacing=6)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.votes.pointed.connect(self.pointed)
        self.branches.chosen.connect(self.pointed)
        self.roots.chosen.connect(lambda ranks: self.pointed.emit([self._root_nodes[rank] for rank in ranks]))
        # Arrow keys only move through the table; a click or Enter follows the row.
        self.branches.clicked.connect(self._open_branch)
        self.branches.activated.connect(self._open_branch)

    def show_branch(self, result: Result, node: int | None, style: TreeStyle) -> None:
        names, fit, branches = style.display_names(result.genes.species), result.fit, result.branches
        if self._shown == (result, node, names) or fit is None or branches is None:
            return
        fresh, tree = not self._shown or self._shown[0] is not result, fit.tree
        self._shown, clades = (result, node, names), tree.clades()
        self.pointed.emit([])
        self.votes.ask(Question(result, tree, node, names) if node is not None and node in clades else None)
        if node is None:
            columns = [*support_columns(fit.clade_support, branches), clade_column(tree, names)]
            self.branches.fill(columns, clades[::-1])
            self._turn_to(self._branches_page, f"Tree of {len(tree.leaves()):,} species", _summary(result))
            if fresh and clades:
                self.votes.warm_up(Question(result, tree, clades[0], names))
            return
        parts = explain_branch(result, node, abbreviated(names)), _triples(fit, node), _history(result, node)
        sentence = " ".join(filter(None, parts))
        if node == tree.root:
            self._root_nodes = root_nodes(tree, branches)
            self.roots.fill(root_columns(branches, names), range(len(self._root_nodes)))
            self._turn_to(self.roots, "The root", sentence)
        elif node in clades:
            self._turn_to(self.votes, f"Clade of {len(tree.leaves(node)):,} species", sentence)
        else:
            self._turn_to(self._empty_page, "One species", sentence)

    def table(self) -> Table | None:
        """The table on show, with all of its columns."""
        if self._shown is None:
            return None
        name = "roots" if self.pages.currentWidget() is self.roots else "branches"
        return self.votes.table() or result_table(name, self._shown[0])

    def _turn_to(self, page: QWidget, title: str, sentence: str) -> None:
        had_focus = self.branches.hasFocus()
        self.title.setText(title)
        self.sentence.setText(sentence)
        self.pages.setCurrentWidget(page)
        if had_focus and page is self.votes:
            self.votes.families.setFocus()

    def _open_branch(self, index: QModelIndex) -> None:
        self._state.select_branch(int(self.branches.table.items[index.row()]))


def _summary(result: Result) -> str:
    fit, branches = result.fit, result.branches
    assert fit is not None and branches is not None
    clades = fit.tree.clades()
    if fit.proven:
        proof = "It is proven to keep the most triple weight"
    else:
        proof = f"It is the best found, within {1 - fit.weight_kept / fit.weight_bound:.2%} of the bound"
    families = counted(int(result.table.informative.sum()), "informative family", "informative families")
    inner = counted(len(clades), "inner branch", "inner branches")
    root = "and the root" if branches.root_well_supported else "but not the root"
    return (
        f"From {families}, by the {result.method} method. {proof}; its support is {share(fit.support)}, "
        f"where chance gives 0.33. "
        f"Well supported: {branches.well_supported[clades].sum()} of {inner}, {root}."
    )


def _triples(fit: TreeFit, node: int) -> str:
    if node not in fit.tree.clades() or math.isnan(support := fit.clade_support[node]):
        return ""
    return f"Of the species triples that bear on it, a share of {share(support)} agrees (triple support)."


def _history(result: Result, node: int) -> str:
    if result.history is None:
        return ""
    duplications, losses = int(result.history.duplications[node]), int(result.history.losses[node])
    if result.fit and node == result.fit.tree.root:
        return f"Older than the root: {counted(duplications, 'duplication')}."
    return f"It carries {counted(duplications, 'duplication')} and {counted(losses, 'loss', 'losses')}."
