"""One of the two figures of a family, with its choice of view and its buttons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QComboBox, QFrame

from paraphylo.figures.family.pairs import Family
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Key
from paraphylo.words import counted
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.base import Figure
from paraphylo_gui.panels.families.scenes import PAIR_VIEWS, Look, View, family_scene, shown_tree, tree_count
from paraphylo_gui.views.canvas import SceneView
from paraphylo_gui.views.painting import Drawing
from paraphylo_gui.views.tools import ViewButtons
from paraphylo_gui.widgets.basic import Segments, column, described, row, tool_button, with_role
from paraphylo_gui.workers import Worker

_TIPS = {
    View.GRAPH: "Genes on a circle, with a line for each ortholog pair.",
    View.NETWORK: "The same graph, with orthologs pulled together.",
    View.MATRIX: "One cell for each pair of genes, in the order of the cotree.",
    View.COTREE: "The gene tree that the ortholog pairs imply, with speciations and duplications.",
    View.GENE_TREE: "The gene tree that the combined method took its evidence from.",
    View.RECONCILIATION: "The gene tree inside the species tree, with duplications and losses.",
}
_ADDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier


class FamilyPane(QFrame):
    drawn = Signal()

    def __init__(self, state: AppState, name: str, views: Sequence[View]):
        super().__init__()
        self.state, self.views, self.worker = state, views, Worker(self)
        self.family: Family | None = None
        self.look = Look()
        self._shown: tuple[Family, View, Look] | None = None
        self._for_export: Scene | None = None
        self._marked: tuple[int, ...] = ()
        self.choice = Segments(f"{name}: view", {view.capitalize(): _TIPS[view] for view in views})
        self.canvas = SceneView(name, scrolls=views is not PAIR_VIEWS, largest_fit=1.4)
        buttons = ViewButtons(self.canvas, self._stem, scene=lambda: self._for_export)
        self.enlarge = tool_button("enlarge", "Give this figure all the room", lambda: None)
        self.enlarge.setCheckable(True)
        self.which = described(
            QComboBox(),
            "Which gene tree",
            "A family has a gene tree for each copy that is older than its first speciation.",
        )
        self.which.hide()
        top = row(self.choice, None, buttons, self.enlarge, spacing=0)
        with_role(self, "card").setLayout(column(top, self.which, self.canvas, spacing=4, margin=6))
        self.which.activated.connect(self._draw)
        self.choice.currentChanged.connect(self._draw)
        self.canvas.selected.connect(self._select)

    @property
    def view(self) -> View:
        return self.views[self.choice.currentIndex()]

    def choose(self, view: View) -> None:
        self.choice.setCurrentIndex(self.views.index(view))

    def show_family(self, family: Family | None, look: Look, view: View | None = None) -> None:
        if family is not self.family:
            self._list_gene_trees(family, look)
        self.family, self.look = family, look
        if view and view is not self.view:
            self.choose(view)
        else:
            self._draw()

    def figure(self) -> Figure | None:
        return Figure(self._stem(), self._for_export) if self.canvas.figure and self._for_export else None

    def show_genes(self) -> None:
        """Mark the selected genes, with the lines of a single gene or the pair of two."""
        if self._shown is None:
            return
        family, view, _ = self._shown
        genes = self.state.selection.genes
        if genes != self._marked:
            self._marked = genes
            if family is self.family and self._turn_to_gene(family) and tree_count(family, view) > 1:
                self._draw()
        keys: list[Key] = [("gene", gene) for gene in genes]
        self.canvas.reveal(keys[:1] if self.canvas.current is None else ())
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

    def _list_gene_trees(self, family: Family | None, look: Look) -> None:
        self.which.clear()
        if family is None or self.views is PAIR_VIEWS:
            return
        trees, numbers = family.result.evidence.trees, family.gene_trees
        for at, number in enumerate(numbers, 1):
            self.which.addItem(
                f"Gene tree {at} of {len(numbers)}: {counted(len(trees[number].leaves()), 'gene')}"
            )
        if look.witness and not look.witness.paralogs and look.witness.tree in numbers:
            self.which.setCurrentIndex(numbers.index(look.witness.tree))
        else:
            self._turn_to_gene(family)

    def _turn_to_gene(self, family: Family) -> bool:
        """Choose the gene tree that holds the one selected gene. True if that is another than before."""
        genes, trees = self.state.selection.genes, family.result.evidence.trees
        for at, number in enumerate(family.gene_trees if len(genes) == 1 and self.which.count() else ()):
            if at != self.which.currentIndex() and genes[0] in trees[number].label:
                self.which.setCurrentIndex(at)
                return True
        return False

    def _stem(self) -> str:
        return f"{self._shown[0].name} {self._shown[1]}".replace(" ", "_") if self._shown else ""

    def _draw(self) -> None:
        if self.family is None:
            self.worker.cancel()
            self._shown = self._for_export = None
            self.canvas.set_scene(None)
            return
        family, view, look = (
            self.family,
            self.view,
            replace(self.look, gene_tree=max(0, self.which.currentIndex())),
        )
        self.which.setVisible(tree_count(family, view) > 1)

        def draw(_: object) -> tuple[Drawing, Scene]:
            whole = family_scene(family, view, look)
            if view in PAIR_VIEWS:
                return Drawing(family_scene(family, view, replace(look, species_legend=False))), whole
            return Drawing(whole), whole

        self.worker.start(draw, lambda made: self._show((family, view, look), *made), isolated=False)

    def _show(self, shown: tuple[Family, View, Look], drawing: Drawing, for_export: Scene) -> None:
        before = self._shown
        same_place = before is not None and (*before[:2], before[2].gene_tree) == (
            *shown[:2],
            shown[2].gene_tree,
        )
        self._shown, self._for_export = shown, for_export
        self.canvas.set_scene(drawing, keep_view=same_place)
        self.show_genes()
        if (witness := shown[2].witness) and not same_place:
            result = shown[0].result
            genes = (
                (result.paralogs if witness.paralogs else result.evidence)
                .trees[witness.tree]
                .leaves(witness.node)
            )
            self.canvas.reveal(("gene", gene) for gene in genes.tolist())
        self.drawn.emit()

    def genes_of(self, key: Key) -> tuple[int, ...]:
        if self._shown is None:
            return ()
        family, view, look = self._shown
        match key:
            case ("node", int(node)) if view is not View.RECONCILIATION and (
                tree := shown_tree(family, view, look)
            ):
                return tuple(tree.leaves(node).tolist())
        return family.genes_of(key)

    def _select(self, key: Key) -> None:
        genes, before = self.genes_of(key), self.state.selection.genes
        if QGuiApplication.keyboardModifiers() & _ADDING:
            genes = tuple(
                gene for gene in dict.fromkeys(before + genes) if (gene in before) != (gene in genes)
            )
        self.state.select_genes(genes)
