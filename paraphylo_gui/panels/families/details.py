"""A family's genes and edits as tables, linked to its figures."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QFrame, QStackedWidget

from paraphylo.figures.family.pairs import Family, Pair
from paraphylo.model.arrays import Ints
from paraphylo.words import counted
from paraphylo_gui.model.state import AppState
from paraphylo_gui.widgets.basic import Elided, Segments, column, row, with_role
from paraphylo_gui.widgets.tables import Column, ItemTable

RELATIONS = ("this gene", "ortholog", "paralog", "")
_INVITATION = "Select a gene to see its orthologs and paralogs, or a pair to see what became of it."


class FamilyDetails(QFrame):
    def __init__(self, state: AppState):
        super().__init__()
        self.state = state
        self.family: Family | None = None
        self._relations: Ints = np.empty(0, int)
        self.genes, self.edits = (
            ItemTable("Genes of the family", several=True),
            ItemTable("Edits of the family"),
        )
        tips = {
            "Genes": "Select a gene to see its orthologs and paralogs.",
            "Edits": "The pairs that differ from the input.",
        }
        self.choice, self.remark = Segments("Genes or edits", tips), with_role(Elided(), "note")
        pages = QStackedWidget()
        for table in (self.genes, self.edits):
            pages.addWidget(table)
        top = row(self.choice, self.remark)
        top.setStretch(1, 1)
        with_role(self, "card").setLayout(column(top, pages, spacing=6, margin=6))
        self.choice.currentChanged.connect(pages.setCurrentIndex)
        self.genes.chosen.connect(self._choose_genes)
        self.edits.chosen.connect(self._choose_edit)

    def show_family(self, family: Family | None) -> None:
        self.family = family
        self._relations = np.full(len(family) if family else 0, len(RELATIONS) - 1)
        for tab, (table, name) in enumerate(((self.genes, "Genes"), (self.edits, "Edits"))):
            if family is None:
                table.fill((), ())
                continue
            items = np.arange(len(family.edits if tab else family))
            table.fill(_edit_columns(family) if tab else _gene_columns(family, self._relations), items)
            self.choice.setTabText(tab, f"{name} ({len(items):,})")
        self.show_genes()

    def show_genes(self) -> None:
        if (family := self.family) is None:
            return
        chosen = [family.position[gene] for gene in self.state.selection.genes if gene in family.position]
        self._relations[:] = relations_to(family, chosen[0]) if len(chosen) == 1 else len(RELATIONS) - 1
        self.genes.viewport().update()
        self.genes.select_items(chosen)
        is_edit = (family.edits == sorted(chosen)).all(axis=1) if len(chosen) == 2 else ()
        self.edits.select_items(np.flatnonzero(is_edit).tolist())
        self.remark.setText(self._remark(family, chosen))

    def list_relatives(self) -> None:
        """Order the genes by their relation to the selected one."""
        self.choice.setCurrentIndex(0)
        self.genes.show_items(np.argsort(self._relations, kind="stable"))
        self.genes.scrollToTop()

    def _remark(self, family: Family, chosen: list[int]) -> str:
        if len(chosen) == 1:
            counts = np.bincount(self._relations, minlength=3).tolist()
            return f"{counted(counts[1], 'ortholog')}, {counted(counts[2], 'paralog')}"
        if len(chosen) == 2:
            return (family.describe(("pair", *chosen)) or "").split("\n", 2)[-1]
        return f"{len(chosen):,} genes selected" if chosen else _INVITATION

    def _choose_genes(self, positions: list[int]) -> None:
        if self.family:
            self.state.select_genes(tuple(self.family.members[positions].tolist()))

    def _choose_edit(self, edits: list[int]) -> None:
        if self.family and edits:
            self._choose_genes(self.family.edits[edits[0]].tolist())


def relations_to(family: Family, position: int) -> Ints:
    """Which of `RELATIONS` each member is to the one at `position`."""
    relations = np.where(family.are_orthologs(position), 1, 2)
    relations[position] = 0
    return relations


def _gene_column(title: str, family: Family, positions: Ints) -> Column:
    ids, genes = family.result.genes.ids, family.members[positions]
    letters = min(20, max((len(ids[gene]) for gene in family.members[:50].tolist()), default=0) + 1)
    return Column(
        title, lambda item: ids[genes[item]], lambda: [ids[gene] for gene in genes.tolist()], letters=letters
    )


def _species_letters(names: Sequence[str]) -> int:
    return min(28, max(map(len, names)) + 3)


def _gene_columns(family: Family, relations: Ints) -> list[Column]:
    genes, members = family.result.genes, family.members
    columns = [
        _gene_column("Gene", family, np.arange(len(family))),
        Column.of_species(genes.species, family.species, _species_letters(genes.species)),
        Column.of_words("Relation", RELATIONS, relations, "To the selected gene, after editing.", 9),
    ]
    if any(descriptions := [genes.descriptions[gene] for gene in members.tolist()]):
        columns.append(Column("Description", descriptions.__getitem__, lambda: descriptions, letters=12))
    return columns


def _edit_columns(family: Family) -> list[Column]:
    (first, second), names = family.edits.T, family.result.genes.species
    return [
        Column.of_words("Edit", [kind.words for kind in Pair], family.kinds[first, second], letters=9),
        _gene_column("Gene", family, first),
        Column.of_species(names, family.species[first], _species_letters(names)),
        _gene_column("Other gene", family, second),
        Column.of_species(names, family.species[second]),
    ]
