"""A family's genes and edits as tables, linked to its figures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QFrame, QStackedWidget

from paraphylo.figures.family.pairs import Family, Pair, Stage
from paraphylo.genes.orthogroups import Groups
from paraphylo.genes.orthologs import KINDS
from paraphylo.model.arrays import Ints
from paraphylo.words import counted
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.base import Table
from paraphylo_gui.widgets.basic import Elided, Segments, button, column, row, tool_button, with_role
from paraphylo_gui.widgets.tables import Column, ItemTable

RELATIONS = ("this gene", *(f"ortholog, {kind}" for kind in KINDS), "paralog", "distant copy", "")
_PARALOG, _DISTANT, _NONE = range(len(RELATIONS) - 3, len(RELATIONS))
_INVITATION = "Select a gene to see its orthologs and paralogs, or a pair to see what became of it."
_RELATION_TIP = (
    "To the selected gene, at the stage on show. One-to-many: this species has several of its orthologs. "
    "Many-to-one: the selected gene shares this ortholog with another copy in its own species. "
    "A distant copy is in the same orthogroup, but no ortholog pair leads to it."
)


class FamilyDetails(QFrame):
    def __init__(self, state: AppState):
        super().__init__()
        self.state = state
        self.family: Family | None = None
        self.stage = Stage.CORRECTED
        self._groups: Groups | None = None
        self._names: Sequence[str] = ()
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
        self.to_group = button("Open its orthogroup", self._open_group, role="link")
        self.enlarge = tool_button("enlarge", "Give this table the whole page", lambda: None)
        self.enlarge.setCheckable(True)
        pages = QStackedWidget()
        for table in (self.genes, self.edits):
            pages.addWidget(table)
        top = row(self.choice, self.remark, self.to_group, self.enlarge)
        top.setStretch(1, 1)
        with_role(self, "card").setLayout(column(top, pages, spacing=6, margin=6))
        self.choice.currentChanged.connect(pages.setCurrentIndex)
        self.genes.chosen.connect(self._choose_genes)
        self.edits.chosen.connect(self._choose_edit)

    def show_family(self, family: Family | None, names: Sequence[str]) -> None:
        self.family, self._names = family, names
        self._relations = np.full(len(family) if family else 0, _NONE)
        for tab, (table, name) in enumerate(((self.genes, "Genes"), (self.edits, "Edits"))):
            if family is None:
                table.fill((), ())
                continue
            items = np.arange(len(family.edits if tab else family))
            table.fill(_edit_columns(family, names) if tab else self._gene_columns(family, names), items)
            self.choice.setTabText(tab, f"{name} ({len(items):,})")
        self.show_genes()

    def show_groups(self, groups: Groups | None) -> None:
        """The orthogroups at the root, which may come later than the family."""
        self._groups = groups
        self.show_genes()

    def show_genes(self) -> None:
        if (family := self.family) is None:
            return
        chosen = [family.position[gene] for gene in self.state.selection.genes if gene in family.position]
        self._relations[:] = relations_to(family, chosen[0], self.stage) if len(chosen) == 1 else _NONE
        self.genes.viewport().update()
        self.genes.select_items(chosen)
        is_edit = (family.edits == sorted(chosen)).all(axis=1) if len(chosen) == 2 else ()
        self.edits.select_items(np.flatnonzero(is_edit).tolist())
        self.remark.setText(self._remark(family, chosen))
        group = self._group_name(family, chosen[0]) if len(chosen) == 1 and family.number is not None else ""
        self.to_group.setText(f"Open {group}")
        self.to_group.setVisible(bool(group))

    def list_relatives(self) -> None:
        """Order the genes by their relation to the selected one."""
        self.choice.setCurrentIndex(0)
        self.genes.show_items(np.argsort(self._relations, kind="stable"))
        self.genes.scrollToTop()

    def as_table(self) -> Table | None:
        """The table on show, in its order, with the species named as in the input."""
        if (family := self.family) is None:
            return None
        names, of_edits = family.result.genes.species, self.choice.currentIndex() == 1
        items = (self.edits if of_edits else self.genes).table.items.tolist()
        columns = _edit_columns(family, names) if of_edits else self._gene_columns(family, names, frozen=True)
        header = [column.title.lower().replace(" ", "_") for column in columns]
        return Table(
            f"{family.name}_{'edits' if of_edits else 'genes'}",
            lambda: (header, [[column.text(item) for column in columns] for item in items]),
        )

    def _gene_columns(self, family: Family, names: Sequence[str], frozen: bool = False) -> list[Column]:
        genes, members = family.result.genes, family.members.tolist()
        relations = self._relations.copy() if frozen else self._relations

        def group(at: int) -> str:
            return self._group_name(family, at)

        columns = [
            _gene_column("Gene", family, np.arange(len(family))),
            Column.of_species(names, family.species, _species_letters(names)),
            Column.of_words("Relation", RELATIONS, relations, _RELATION_TIP, 20),
            Column("Orthogroup", group, lambda: list(map(group, range(len(family)))), "At the root."),
        ]
        for title, texts in ("Other names", genes.symbols), ("Description", genes.descriptions):
            if texts and any(own := [texts[gene] for gene in members]):
                columns.append(Column(title, own.__getitem__, own.copy, letters=15))
        return columns

    def _group_name(self, family: Family, position: int) -> str:
        groups = self._groups
        if groups is None or groups.genes is not family.result.genes:
            return ""
        return groups.name(group) if (group := int(groups.group_of[family.members[position]])) >= 0 else ""

    def _remark(self, family: Family, chosen: list[int]) -> str:
        if len(chosen) == 1:
            counts = np.bincount(self._relations, minlength=len(RELATIONS)).tolist()
            kinds = {kind: count for kind, count in zip(KINDS, counts[1:], strict=False) if count}
            words = counted(sum(kinds.values()), "ortholog")
            if kinds:
                each = [f"{count:,} {kind}" if len(kinds) > 1 else kind for kind, count in kinds.items()]
                words += f" ({', '.join(each)})"
            words += f", {counted(counts[_PARALOG], 'paralog')}"
            return words + f", {counted(counts[_DISTANT], 'distant copy', 'distant copies')}" * bool(
                counts[_DISTANT]
            )
        if len(chosen) == 2:
            return (family.describe(("pair", *chosen), self.stage) or "").split("\n", 2)[-1]
        return f"{len(chosen):,} genes selected" if chosen else _INVITATION

    def _open_group(self) -> None:
        genes = self.state.selection.genes
        self.state.select_orthogroup(genes[0], genes=genes)

    def _choose_genes(self, positions: list[int]) -> None:
        if self.family:
            self.state.select_genes(tuple(self.family.members[positions].tolist()))

    def _choose_edit(self, edits: list[int]) -> None:
        if self.family and edits:
            self._choose_genes(self.family.edits[edits[0]].tolist())


def relations_to(family: Family, position: int, stage: Stage) -> Ints:
    """Which of `RELATIONS` each member is to the one at `position`."""
    kinds, of_family = family.orthologs(position, stage), family.result.family_of[family.members]
    apart = (of_family != of_family[position]) | (of_family < 0)
    relations = np.where(kinds >= 0, 1 + kinds, np.where(apart, _DISTANT, _PARALOG))
    relations[position] = 0
    return relations


def _gene_column(title: str, family: Family, positions: Ints) -> Column:
    ids, genes = family.result.genes.ids, family.members[positions]
    letters = min(20, max((len(ids[gene]) for gene in family.members[:50].tolist()), default=0) + 1)
    return Column(
        title, lambda item: ids[genes[item]], lambda: [ids[gene] for gene in genes.tolist()], letters=letters
    )


def _species_letters(names: Sequence[str]) -> int:
    return min(26, max(map(len, names)) + 3)


def _edit_columns(family: Family, names: Sequence[str]) -> list[Column]:
    first, second = family.edits.T
    return [
        Column.of_words("Edit", [kind.words for kind in Pair], family.kinds[first, second], letters=9),
        _gene_column("Gene", family, first),
        Column.of_species(names, family.species[first], _species_letters(names)),
        _gene_column("Other gene", family, second),
        replace(Column.of_species(names, family.species[second]), title="Other species"),
    ]
