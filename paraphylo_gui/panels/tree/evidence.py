"""Why a branch is there: as a verdict, as a table of its rivals, and family by family."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from paraphylo.branches.explain import explain_branch, headline
from paraphylo.figures.scene.display_names import abbreviated
from paraphylo.figures.species_tree.branch_facts import root_nodes
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.branches import Call, Doubt
from paraphylo.model.result import Result
from paraphylo.words import counted, percent
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.base import Table
from paraphylo_gui.panels.tree.columns import call_column, clade_column, confidence_column, root_columns
from paraphylo_gui.panels.tree.votes import Question, VotesPane
from paraphylo_gui.views.saving import result_table
from paraphylo_gui.widgets.basic import Segments, button, column, frame, heading, label, note, row, with_role
from paraphylo_gui.widgets.tables import ItemTable

_ROOT_TABS = {
    "Duplications": "The duplications behind the root, and those against it",
    "Positions": "Every place where the root could lie, best first",
}
_ASK_ALIGNMENT = (Doubt.NO_LEAD, Doubt.TIED, Doubt.STRONG_RIVAL, Doubt.LONG_BRANCHES)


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
        self.title, self.verdict, self.sentence = heading(), heading("", 1.0), label()
        self.call = frame(column(self.verdict, self.sentence, spacing=3, margin=8), "info")
        tip = "Write an alignment of the single-copy genes, for IQ-TREE or a like program."
        self.second_opinion = button("Get a second opinion…", self._offer_alignment, tip, "small")
        self.root_tabs = Segments("Evidence for the root", _ROOT_TABS, "tabs")
        self.root_tabs.currentChanged.connect(self._show_root_page)
        # A very long name must not widen the pane.
        self.sentence.setMinimumWidth(1)
        self.branches, self.roots = ItemTable("Branches"), ItemTable("Positions of the root")
        self.votes, self.pages, self._empty_page = VotesPane(state), QStackedWidget(), QWidget()
        self._branches_page = frame(
            column(note("Click a branch, here or in the tree, to see its evidence."), self.branches), "plain"
        )
        for page in (self._branches_page, self.votes, self.roots, self._empty_page):
            self.pages.addWidget(page)
        layout = column(
            row(self.title, None, self.second_opinion), self.call, self.root_tabs, self.pages, spacing=6
        )
        layout.setStretch(3, 1)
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
        question = Question(
            result, tree, tree.root if node is None else node, names, roots=result.evidence.roots
        )
        self.votes.ask(question if node in (*clades, tree.root) else None)
        self.root_tabs.setVisible(node == tree.root)
        self.second_opinion.setVisible(node in clades and branches.doubt(node) in _ASK_ALIGNMENT)
        if node is None:
            columns = [confidence_column(branches), call_column(branches), clade_column(tree, names)]
            self.branches.fill(columns, clades[::-1])
            self._turn_to(self._branches_page, f"Tree of {len(tree.leaves()):,} species", *_summary(result))
            if fresh and clades:
                self.votes.warm_up(replace(question, node=clades[0]))
            return
        verdict, sentence = headline(branches, tree, node), explain_branch(result, node, abbreviated(names))
        if node == tree.root:
            self._root_nodes = root_nodes(tree, branches)
            self.roots.fill(root_columns(branches, names), range(len(self._root_nodes)))
            doubtful = not (branches.root_given or branches.root_well_supported)
            self._turn_to(self._root_page(), "The root", verdict, sentence, doubtful)
        elif node in clades:
            title = f"Clade of {len(tree.leaves(node)):,} species"
            self._turn_to(self.votes, title, verdict, sentence, not branches.well_supported[node])
        else:
            self._turn_to(self._empty_page, "One species", "", sentence)

    def table(self) -> Table | None:
        """The table on show, with all of its columns."""
        if self._shown is None:
            return None
        if self.pages.currentWidget() is self.roots:
            return result_table("roots", self._shown[0])
        return self.votes.table() or result_table("branches", self._shown[0])

    def _root_page(self) -> QWidget:
        return (self.votes, self.roots)[self.root_tabs.currentIndex()]

    def _show_root_page(self) -> None:
        self.pages.setCurrentWidget(self._root_page())

    def _offer_alignment(self) -> None:
        from paraphylo_gui.panels.families.sequence_export import offer_supermatrix

        if self._shown:
            offer_supermatrix(self, self._shown[0])

    def _turn_to(
        self, page: QWidget, title: str, verdict: str, sentence: str, doubtful: bool = False
    ) -> None:
        had_focus = self.branches.hasFocus()
        self.title.setText(title)
        for shown, text in (self.verdict, verdict), (self.sentence, sentence):
            shown.setText(text)
            shown.setVisible(bool(text))
        with_role(self.call, "warning" if doubtful else "info").style().polish(self.call)
        self.pages.setCurrentWidget(page)
        if had_focus and page is self.votes:
            self.votes.families.setFocus()

    def _open_branch(self, index: QModelIndex) -> None:
        self._state.select_branch(int(self.branches.table.items[index.row()]))


def _summary(result: Result) -> tuple[str, str]:
    fit, branches = result.fit, result.branches
    assert fit is not None and branches is not None
    calls = [branches.doubt(node).call for node in fit.tree.clades()]
    if fit.proven:
        proof = f"It is proven that no tree agrees with more {fit.objective}."
    else:
        proof = f"Another tree might agree with up to {percent(fit.gap)} more {fit.objective}."
    families = counted(int(result.table.informative.sum()), "informative family", "informative families")
    root = "was given" if branches.root_given else f"is {branches.root_call.words}"
    return (
        f"{calls.count(Call.WELL_SUPPORTED):,} of {counted(len(calls), 'branch', 'branches')} well supported",
        f"The root {root}. From {families}, by the {result.method} method. {proof}",
    )
