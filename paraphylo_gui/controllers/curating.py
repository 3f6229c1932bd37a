"""The user's corrections: the menu that makes them, and the dialogs that go with it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QListWidget, QMenu, QWidget

from paraphylo.model.curation import Curation
from paraphylo.model.families import family_name
from paraphylo.model.relation import GeneName
from paraphylo.words import counted
from paraphylo_gui.dialogs.outgroup import OutgroupDialog
from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import AppState
from paraphylo_gui.shell.finder import GeneFinder
from paraphylo_gui.widgets.basic import button, column, described, label, note, row
from paraphylo_gui.widgets.text import menu_text, tooltip


def set_pair(state: AppState, a: GeneName, b: GeneName, orthologs: bool | None) -> None:
    verb = {True: "force", False: "forbid", None: "release"}[orthologs]
    state.curate(state.curation.with_pair(a, b, orthologs), f"{verb} {a[1]} – {b[1]}")


def leave_out_genes(state: AppState, genes: list[GeneName], name: str) -> None:
    state.curate(
        replace(state.curation, dropped_genes=state.curation.dropped_genes.union(genes)), f"leave out {name}"
    )


def use_species(state: AppState, species: str, used: bool, solves: bool = False) -> None:
    """Species are mostly ticked several in a row, so by default this waits for Run."""
    dropped = state.curation.dropped_species
    curation = replace(state.curation, dropped_species=dropped - {species} if used else dropped | {species})
    state.curate(curation, f"{'put back' if used else 'leave out'} {species}", solves)


def choose_outgroup(parent: QWidget, state: AppState) -> None:
    dialog = OutgroupDialog(parent, state.species_in_use, state.settings.outgroup)
    dialog.accepted.connect(lambda: state.root_on(dialog.chosen()))
    dialog.open()


def fill_curation_menu(menu: QMenu, state: AppState) -> None:
    """Offer what can be done with the selection. What cannot is shown disabled, with the way to it."""
    menu.clear()
    menu.setToolTipsVisible(True)
    owner, result, selection, curation = menu.parentWidget(), state.result, state.selection, state.curation
    assert owner
    family = selection.family if result and selection.page is Page.FAMILIES else None
    genes = [result.genes.name(gene) for gene in selection.genes] if result and family is not None else []

    def offer(text: str, possible: object, act: Callable[[], object], tip: str = "") -> None:
        action = menu.addAction(text)
        action.setEnabled(bool(possible))
        action.setToolTip(tooltip(tip))
        action.triggered.connect(lambda: act())

    pair = tuple(sorted(genes)) if len(genes) == 2 and genes[0][0] != genes[1][0] else None
    how = "Click a line or a cell of the matrix, or Ctrl-click two genes of different species."
    offer(
        "&Force pair as orthologs",
        pair and pair not in curation.forced,
        lambda: set_pair(state, genes[0], genes[1], True),
        how,
    )
    offer(
        "For&bid pair as orthologs",
        pair and pair not in curation.forbidden,
        lambda: set_pair(state, genes[0], genes[1], False),
        how,
    )
    offer(
        "&Release pair",
        pair in curation.forced | curation.forbidden,
        lambda: set_pair(state, genes[0], genes[1], None),
    )
    offer(
        "Force as ortholog &of…",
        len(genes) == 1,
        lambda: PartnerDialog(owner, state, genes[0]).open(),
        "Select one gene, then find its ortholog in any family.",
    )
    menu.addSeparator()
    which = genes[0][1] if len(genes) == 1 else counted(len(genes), "gene") if genes else "gene"
    offer(f"&Leave out {menu_text(which)}", genes, lambda: leave_out_genes(state, genes, which))
    if result and family is not None:
        members = [result.genes.name(gene) for gene in result.families.cotrees[family].leaves().tolist()]
        name = f"family {family_name(family)}"
        offer(f"Leave out {name.replace('m', '&m')}", True, partial(leave_out_genes, state, members, name))
    if len({species for species, _ in genes}) == 1:
        offer(
            f"Leave out &species {menu_text(genes[0][0])}",
            True,
            partial(use_species, state, genes[0][0], False, solves=True),
        )
    menu.addSeparator()
    offer("&All corrections…", curation, lambda: CorrectionsDialog(owner, state).open())


class PartnerDialog(QDialog):
    """Finds the other gene of a forced pair, which joins two families if it lies in another."""

    def __init__(self, parent: QWidget, state: AppState, gene: GeneName):
        super().__init__(parent)
        self.setWindowTitle("Force an ortholog pair")
        self.setMinimumWidth(580)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._state, self._gene = state, gene
        self.finder, self.problem = GeneFinder(state), note()
        self.finder.found.connect(self._force)
        self.finished.connect(self.finder.worker.cancel)
        question = label(f"Which gene is an ortholog of {gene[1]} ({gene[0]})?")
        bottom = row(self.problem, button("Cancel", self.reject))
        bottom.setStretch(0, 1)
        self.setLayout(column(question, self.finder, bottom, margin=16))

    def _force(self, gene: int) -> None:
        assert self._state.result
        other = self._state.result.genes.name(gene)
        if other[0] == self._gene[0]:
            self.problem.setText("Two genes of one species cannot be orthologs.")
        else:
            set_pair(self._state, self._gene, other, True)
            self.accept()


class CorrectionsDialog(QDialog):
    """Lists every correction, so that any can be taken back, also after the project was reopened."""

    def __init__(self, parent: QWidget, state: AppState):
        super().__init__(parent)
        self.setWindowTitle("Corrections")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(560, 380)
        self._state = state
        self._entries: list[tuple[str, object]] = []
        self.list = described(QListWidget(), "Corrections")
        self.list.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.take_back = button("Take back", self._take_back, "Remove the selected corrections.")
        self.list.itemSelectionChanged.connect(
            lambda: self.take_back.setEnabled(bool(self.list.selectedItems()))
        )
        self.setLayout(column(self.list, row(self.take_back, None, button("Close", self.accept)), margin=16))
        self._fill()

    def _fill(self) -> None:
        curation = self._state.curation
        lines: dict[tuple[str, object], str] = {}
        for kind, pairs in (("forced", curation.forced), ("forbidden", curation.forbidden)):
            for a, b in sorted(pairs):
                lines[kind, (a, b)] = f"{kind.capitalize()}: {a[1]} ({a[0]}) – {b[1]} ({b[0]})"
        lines |= {
            ("dropped_species", name): f"Species left out: {name}"
            for name in sorted(curation.dropped_species)
        }
        lines |= {
            ("dropped_genes", g): f"Gene left out: {g[1]} ({g[0]})" for g in sorted(curation.dropped_genes)
        }
        self._entries = list(lines)
        self.list.clear()
        self.list.addItems(list(lines.values()))
        self.take_back.setEnabled(False)

    def _take_back(self) -> None:
        chosen = {self._entries[index.row()] for index in self.list.selectedIndexes()}
        kept = {
            kind: frozenset(item for item in items if (kind, item) not in chosen)
            for kind, items in vars(self._state.curation).items()
        }
        self._state.curate(Curation(**kept), f"take back {counted(len(chosen), 'correction')}")
        self._fill()
