"""One of the two figures of a family, with its choice of view and its buttons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QComboBox, QFrame, QListWidget, QListWidgetItem

from paraphylo.figures.family.pairs import Family
from paraphylo.figures.family.reconciliation import event_keys
from paraphylo.figures.scene.display_names import abbreviated
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Key
from paraphylo.progress import Progress
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.base import Figure
from paraphylo_gui.panels.families.scenes import (
    PAIR_VIEWS,
    Look,
    Part,
    View,
    family_scene,
    parts_of,
    witness_genes,
)
from paraphylo_gui.views.canvas import SceneView
from paraphylo_gui.views.painting import Drawing
from paraphylo_gui.views.tools import ViewButtons
from paraphylo_gui.widgets.basic import Segments, column, described, row, tool_button, with_role
from paraphylo_gui.widgets.tables import species_icon
from paraphylo_gui.widgets.text import tooltip
from paraphylo_gui.workers import Worker

_TIPS = {
    View.GRAPH: "Genes on a circle, with a line for each ortholog pair.",
    View.NETWORK: "The same graph, with orthologs pulled together.",
    View.MATRIX: "One cell for each pair of genes, in the order of the cotree.",
    View.GENE_TREE: "The whole gene tree with its branch lengths, from the input or the search scores.",
    View.COTREE: "The gene tree that the ortholog pairs imply, with speciations and duplications.",
    View.RECONCILIATION: "An orthogroup inside the species tree, with its duplications and losses.",
    View.ALIGNMENT: "The aligned proteins beside their tree.",
}
_WAITING = {View.ALIGNMENT: "Aligning the proteins…", View.RECONCILIATION: "Reconciling…"}
_ADDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
# Pixels for a point, at which a tree's labels are 11 pixels high.
_LEGIBLE_ZOOM = 1.3


@dataclass(frozen=True, eq=False)
class Shown:
    """A finished figure. `scene` is the one to export, and `part` the one of `parts` that it draws."""

    family: Family
    view: View
    look: Look
    parts: list[Part]
    part: Part | None
    scene: Scene


class SpeciesKey(QListWidget):
    """The markers of a family's species, in a few rows. A click selects the genes of one."""

    def __init__(self, state: AppState):
        super().__init__()
        described(self, "Key to the species")
        self.setFlow(QListWidget.Flow.LeftToRight)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setWrapping(True)
        self.setIconSize(QSize(10, 10))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setStyleSheet(f"QListView {{ border: 0; font-size: {0.85 * self.font().pointSizeF():.1f}pt; }}")
        for signal in (self.itemClicked, self.itemActivated):
            signal.connect(lambda item: state.select_genes(tuple(item.data(Qt.ItemDataRole.UserRole))))

    def show_family(self, family: Family | None, names: Sequence[str]) -> None:
        self.clear()
        present = np.unique(family.species).tolist() if family else []
        short = abbreviated(names)
        for species in present:
            assert family
            item = QListWidgetItem(species_icon(species), short[species])
            item.setToolTip(tooltip(names[species]))
            item.setData(Qt.ItemDataRole.UserRole, family.members[family.species == species].tolist())
            self.addItem(item)
        self.setFixedHeight(min(3, (len(present) + 2) // 3) * max(self.sizeHintForRow(0), 1) + 2)


class FamilyPane(QFrame):
    drawn = Signal()

    def __init__(self, state: AppState, name: str, views: Sequence[View]):
        super().__init__()
        self.state, self.views, self.worker = state, views, Worker(self)
        self.family: Family | None = None
        self.look = Look()
        self.shown: Shown | None = None
        self._marked: tuple[int, ...] = ()
        self.choice = Segments(f"{name}: view", {view.capitalize(): _TIPS[view] for view in views})
        self.canvas = SceneView(
            name, scrolls=views is not PAIR_VIEWS, largest_fit=1.4, least_zoom=_LEGIBLE_ZOOM
        )
        buttons = ViewButtons(self.canvas, self._stem, scene=lambda: self.shown.scene if self.shown else None)
        self.enlarge = tool_button("enlarge", "Give this figure the whole page", lambda: None)
        self.enlarge.setCheckable(True)
        self.which = described(QComboBox(), "Which tree", "These genes are in more than one tree.")
        self.which.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.which.hide()
        self.key = SpeciesKey(state)
        top = row(self.choice, None, buttons, self.enlarge, spacing=0)
        with_role(self, "card").setLayout(column(top, self.which, self.canvas, self.key, spacing=4, margin=6))
        self.key.setVisible(views is PAIR_VIEWS)
        self.which.activated.connect(self._draw)
        self.choice.currentChanged.connect(lambda: self._draw())
        self.canvas.selected.connect(self._select)

    @property
    def view(self) -> View:
        return self.views[self.choice.currentIndex()]

    def choose(self, view: View) -> None:
        self.choice.setCurrentIndex(self.views.index(view))

    def show_family(self, family: Family | None, look: Look, view: View | None = None) -> None:
        self.family, self.look = family, look
        if self.views is PAIR_VIEWS:
            self.key.show_family(family, look.species_names or ())
        if view and view is not self.view:
            self.choose(view)
        else:
            self._draw()

    def figure(self) -> Figure | None:
        return Figure(self._stem(), self.shown.scene) if self.canvas.figure and self.shown else None

    def show_genes(self) -> None:
        """Mark the selected genes, with the lines of a single gene or the pair of two."""
        if self.shown is None:
            return
        family, view, genes = self.shown.family, self.shown.view, self.state.selection.genes
        if genes != self._marked:
            self._marked = genes
            at = _holder(self.shown.parts, genes) if len(genes) == 1 else None
            if family is self.family and at is not None and self.shown.parts[at] is not self.shown.part:
                self._draw(at)
        keys: list[Key] = [("gene", gene) for gene in genes] or self._events_of_branch()
        self._reveal(() if self.canvas.current is not None else keys[:1] if genes else keys)
        if len(genes) == 2 and view in PAIR_VIEWS and all(gene in family.position for gene in genes):
            i, j = (family.position[gene] for gene in genes)
            keys += [("pair", i, j), ("pair", j, i)]
        elif len(genes) == 1 and view in (View.GRAPH, View.NETWORK) and genes[0] in family.position:
            i = family.position[genes[0]]
            keys += [("pair", min(i, j), max(i, j)) for j in range(len(family))]
        elif len(genes) == 1 and view is View.MATRIX and genes[0] in family.position:
            keys.append(("pair", *[family.position[genes[0]]] * 2))
        self.canvas.highlight(keys)
        if not set(genes).issuperset(self.genes_of(self.canvas.current)):
            self.canvas.set_current(None)

    def genes_of(self, key: Key) -> tuple[int, ...]:
        if self.shown is None:
            return ()
        match key:
            case ("node", int(node)) if self.shown.part:
                return tuple(self.shown.part.tree.leaves(node).tolist())
        return self.shown.family.genes_of(key)

    def _events_of_branch(self) -> list[Key]:
        """What the user came for, if the reconciliation was opened from a branch's list of events."""
        selection, part = self.state.selection, self.shown.part if self.shown else None
        if not (selection.reconciled and part and part.reconciliation) or selection.branch is None:
            return []
        return event_keys(part.reconciliation, selection.branch)

    def _reveal(self, keys: Sequence[Key]) -> None:
        """A tree's row can be wider than the pane, and its branches must not leave the view for that."""
        bar = self.canvas.horizontalScrollBar()
        before = bar.value()
        self.canvas.reveal(keys)
        if self.views is not PAIR_VIEWS and self.view is not View.RECONCILIATION:
            bar.setValue(before)

    def _stem(self) -> str:
        return f"{self.shown.family.name} {self.shown.view}".replace(" ", "_") if self.shown else ""

    def _draw(self, wanted: int | None = None) -> None:
        """`wanted` is a place in the view's parts. By default the part stays, or follows the genes."""
        if self.family is None:
            self.worker.cancel()
            self.shown = None
            self.canvas.set_scene(None)
            return
        family, view, look, genes = self.family, self.view, self.look, self.state.selection.genes
        same = self.shown is not None and self.shown.family is family and self.shown.view is view
        if same and wanted is None:
            wanted = self.which.currentIndex()
        if look.witness:
            genes = tuple(witness_genes(family.result, look.witness))
        if not same and view in _WAITING:
            self.shown = None
            self.canvas.show_message(_WAITING[view])

        def draw(progress: Progress) -> tuple[Shown, Drawing]:
            parts = parts_of(family, view, look, progress)
            at = wanted if wanted is not None and 0 <= wanted < len(parts) else _holder(parts, genes)
            part = parts[at or 0] if parts else None
            whole = on_screen = family_scene(family, view, look, part, progress)
            if view in PAIR_VIEWS:
                on_screen = family_scene(family, view, replace(look, species_legend=False), part, progress)
            return Shown(family, view, look, parts, part, whole), Drawing(on_screen)

        self.worker.start(draw, lambda made: self._show(*made), isolated=False)

    def _show(self, shown: Shown, drawing: Drawing) -> None:
        before, self.shown = self.shown, shown
        same_place = before is not None and _place(before) == _place(shown)
        self.which.clear()
        self.which.addItems([part.title for part in shown.parts])
        self.which.setCurrentIndex(shown.parts.index(shown.part) if shown.part else -1)
        self.which.setVisible(len(shown.parts) > 1)
        self.canvas.set_scene(drawing, keep_view=same_place)
        self._marked = self.state.selection.genes
        self.show_genes()
        if (witness := shown.look.witness) and not same_place:
            self._reveal([("gene", gene) for gene in witness_genes(shown.family.result, witness)])
        self.drawn.emit()

    def _select(self, key: Key) -> None:
        genes, before = self.genes_of(key), self.state.selection.genes
        if QGuiApplication.keyboardModifiers() & _ADDING:
            genes = tuple(
                gene for gene in dict.fromkeys(before + genes) if (gene in before) != (gene in genes)
            )
        self.state.select_genes(genes)


def _place(shown: Shown) -> tuple[Family, View, str]:
    return shown.family, shown.view, shown.part.title if shown.part else ""


def _holder(parts: list[Part], genes: Sequence[int]) -> int | None:
    return next((at for at, part in enumerate(parts) if genes and genes[0] in part.tree.label), None)
