"""The traits beside the tree: reading a table of them, and choosing how each is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QWidget

from paraphylo.figures.trait_table import TraitTable, read_traits
from paraphylo.figures.traits import FORMS, Trait, copy_number_trait
from paraphylo.words import counted
from paraphylo_gui.dialogs.files import ANY_FILE, ask_open
from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.tree.styling import restyle, tree_style
from paraphylo_gui.widgets.basic import (
    Elided,
    button,
    clear,
    column,
    described,
    frame,
    note,
    row,
    scrolling,
    tool_button,
)
from paraphylo_gui.workers import Worker

_FILTERS = f"Tables (*.xlsx *.csv *.tsv *.txt);;{ANY_FILE}"
_INVITATION = (
    "Drop a table here, from Excel or as CSV: one row for each species, and a column for each trait, such as "
    "host, habitat or genome size. The Families page can add a family's copy numbers."
)
_SHOWN_AT_FIRST = 12


def show_copy_numbers(state: AppState, title: str, counts: Sequence[int]) -> None:
    """Add a column with a family's genes in each species of the result, and go to the tree."""
    assert state.result
    trait = copy_number_trait(title, state.result.genes.species, counts)
    restyle(state, f"show the copies of {title}", traits=tree_style(state).with_traits([trait]).traits)
    state.show_page(Page.TREE)


class TraitsPane(QWidget):
    """`forms` has the box of each trait, in the order of the columns."""

    def __init__(self, state: AppState):
        super().__init__()
        self._state, self._worker = state, Worker(self)
        self._shown: tuple[Trait, ...] = ()
        self.forms: list[QComboBox] = []
        self.remark, self._rows = note(_INVITATION), column(spacing=0)
        # A long name in a note must not widen the pane.
        self.remark.setMinimumWidth(1)
        self.remove_all = button("Remove all", lambda: self._set("remove all traits", ()), role="small")
        self.remove_all.setEnabled(False)
        buttons = row(button("Add from a table…", self._ask, _INVITATION, "small"), None, self.remove_all)
        self.setLayout(column(buttons, scrolling(column(self.remark, self._rows, None))))

    def load(self, path: Path) -> None:
        species, names = (
            self._state.result.genes.species if self._state.result else (),
            tree_style(self._state).names,
        )
        self._worker.start(
            lambda _: read_traits(path, species, names), partial(self._add, path.name), isolated=False
        )

    def show_traits(self, traits: tuple[Trait, ...]) -> None:
        if traits == self._shown:
            return
        same = [(t.title, t.forms) for t in traits] == [(t.title, t.forms) for t in self._shown]
        self._shown = traits
        self.remove_all.setEnabled(bool(traits))
        if not same:
            self.remark.setText("Left to right beside the tree:" if traits else _INVITATION)
            clear(self._rows)
            self.forms = []
            for at, trait in enumerate(traits):
                self._rows.addWidget(self._row(at, trait))
        for box, trait in zip(self.forms, traits, strict=True):
            box.setCurrentIndex(box.findData(trait.form))

    def _row(self, at: int, trait: Trait) -> QWidget:
        box = described(QComboBox(), f"How {trait.title} is drawn")
        for form in FORMS:
            if form in trait.forms:
                box.addItem(FORMS[form], form)
        box.setFixedWidth(box.fontMetrics().horizontalAdvance(max(FORMS.values(), key=len)) + 48)
        box.activated.connect(lambda: self._show_as(at, box.currentData()))
        self.forms.append(box)
        up = tool_button("up", f"Move {trait.title} toward the tree", lambda: self._move_up(at))
        up.setEnabled(at > 0)
        others = self._shown_without
        remove = tool_button(
            "cancel", f"Remove {trait.title}", lambda: self._set(f"remove {trait.title}", others(at))
        )
        line = row(Elided(trait.title), box, up, remove, spacing=2, margin=2)
        line.setStretch(0, 1)
        return frame(line, "plain")

    def _shown_without(self, at: int) -> list[Trait]:
        return [*self._shown[:at], *self._shown[at + 1 :]]

    def _show_as(self, at: int, form: str) -> None:
        traits, trait = self._shown_without(at), self._shown[at]
        # The names have one colour.
        traits = [t.shown_as("strip") if t.form == form == "labels" else t for t in traits]
        traits.insert(at, trait.shown_as(form))
        self._set(
            f"hide {trait.title}" if form == "off" else f"draw {trait.title} as {FORMS[form].lower()}", traits
        )

    def _move_up(self, at: int) -> None:
        traits = self._shown_without(at)
        traits.insert(at - 1, self._shown[at])
        self._set(f"move {self._shown[at].title}", traits)

    def _set(self, action: str, traits: Sequence[Trait]) -> None:
        restyle(self._state, action, traits=tuple(traits))

    def _ask(self) -> None:
        if path := ask_open(self, "Open a table of species and traits", _FILTERS):
            self.load(path)

    def _add(self, name: str, table: TraitTable) -> None:
        added = [t if at < _SHOWN_AT_FIRST else t.shown_as("off") for at, t in enumerate(table.traits)]
        traits = tree_style(self._state).with_traits(added).traits
        self._set(f"add the traits of {name}", traits)
        self.show_traits(traits)
        many = [f"The first {_SHOWN_AT_FIRST} are shown."] * (len(added) > _SHOWN_AT_FIRST)
        self.remark.setText(
            " ".join([f"{counted(len(added), 'trait')} read from {name}.", *many, *table.notes])
        )
