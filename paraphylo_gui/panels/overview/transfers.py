"""The families that conflict most with the tree: candidates for horizontal transfer or error."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QFrame

from paraphylo.figures.family.pairs import family_description
from paraphylo.figures.scene.display_names import abbreviated
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.families import family_name
from paraphylo.model.history import TransferCandidate
from paraphylo.model.result import Result
from paraphylo.words import amount, listing
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.base import Table
from paraphylo_gui.views.saving import result_table, save_table
from paraphylo_gui.widgets.basic import column, heading, note, row, tool_button, with_role
from paraphylo_gui.widgets.tables import Column, ItemTable


class TransfersCard(QFrame):
    """A click or Enter goes to the family, with the genes at fault highlighted."""

    def __init__(self, state: AppState):
        super().__init__()
        with_role(self, "card")
        self._state = state
        self._candidates: Sequence[TransferCandidate] = ()
        self.remark, self.table = note(), ItemTable("Transfer candidates")
        self.table.clicked.connect(self._open)
        self.table.activated.connect(self._open)
        self._export = tool_button("export", "Export table", lambda: save_table(self, self.exported()))
        title = row(heading("Transfer candidates", 1.05), None, self._export)
        self.setLayout(column(title, self.remark, self.table, spacing=4, margin=8))

    def show_result(self, result: Result | None, style: TreeStyle) -> None:
        candidates = self._candidates = result.history.transfers if result and result.history else ()
        self._export.setEnabled(bool(candidates))
        if result and result.fit and result.history is None:
            self.remark.setText("They are listed when the analysis has finished.")
        elif candidates:
            self.remark.setText("Families at odds with the tree, likeliest transfer first.")
        else:
            self.remark.setText(
                "No family conflicts with the tree." if result and result.fit else "There is no species tree."
            )
        self.table.fill(_columns(result, candidates, style) if result else [], range(len(candidates)))

    def exported(self) -> Table | None:
        result = self._state.result
        return result_table("transfers", result) if result and self._candidates else None

    def _open(self, index: QModelIndex) -> None:
        candidate = self._candidates[self.table.table.items[index.row()]]
        self._state.select_family(candidate.family, genes=candidate.genes)


def _columns(result: Result, candidates: Sequence[TransferCandidate], style: TreeStyle) -> list[Column]:
    short, genes = abbreviated(style.display_names(result.genes.species)), result.genes
    families = [candidate.family for candidate in candidates]

    def culprits(item: int) -> list[str]:
        counts = Counter(genes.species_of[list(candidates[item].genes)].tolist())
        return [short[s] + f" ({n})" * (n > 1) for s, n in counts.most_common()]

    def species(item: int) -> str:
        named = culprits(item)
        return "".join(named[:1]) + f" +{len(named) - 1}" * (len(named) > 1)

    @cache
    def description(item: int) -> str:
        return family_description(result, families[item]) or listing(
            genes.ids[g] for g in candidates[item].genes
        )

    items = range(len(candidates))
    return [
        Column("Family", lambda item: family_name(families[item]), lambda: families, letters=6),
        Column(
            "Conflict",
            lambda item: amount(round(candidates[item].conflict, 1)),
            lambda: [candidate.conflict for candidate in candidates],
            "How many trios of species the family groups otherwise than the tree does",
            numeric=True,
        ),
        Column(
            "Misplaced in",
            species,
            lambda: list(map(species, items)),
            "The species of the genes without which the conflict ends. +2 is two more species.",
            whole=True,
            detail=lambda item: listing(culprits(item), 12),
        ),
        Column(
            "Description",
            description,
            lambda: list(map(description, items)),
            "From the input, or else the ids of those genes",
        ),
    ]
