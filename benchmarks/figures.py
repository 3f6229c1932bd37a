"""How fast large figures are built, zoomed, panned and searched, beside toytree's own rendering to SVG.

Times are processor milliseconds, and the median of several steps for what the user repeats.
"""

import gc
import os
import re
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import write_csv
from paraphylo.figures.comparison.tanglegram import tanglegram_scene
from paraphylo.figures.family.gene_tree import gene_tree_scene
from paraphylo.figures.family.reconciliation import reconciliation_scene
from paraphylo.figures.plots.heat_map import HeatMap, heat_map_scene
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.figures.species_tree.branch_facts import scored_facts
from paraphylo.figures.species_tree.figure import tree_scene
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.formats.trees.newick import to_newick
from paraphylo.history.reconciliation import reconcile
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Event, Tree
from paraphylo.trees.yule import yule_tree

COPIES = 4


def milliseconds(step: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        step()
        times.append(1000 * (time.process_time() - start))
    return round(statistics.median(times), 1)


def copied_family(species_tree: Tree, names: list[str]) -> tuple[Tree, Genes]:
    """A family of `COPIES` copies in every species, from one duplication above the root."""
    genes = Genes.from_names((name, f"gene_{name[-4:]}_{copy}") for name in names for copy in range(COPIES))
    size, leaf = len(species_tree), species_tree.label >= 0
    parent = [
        np.where(species_tree.parent < 0, COPIES * size, species_tree.parent + c * size)
        for c in range(COPIES)
    ]
    label = [np.where(leaf, species_tree.label * COPIES + c, -1) for c in range(COPIES)]
    event = np.append(np.tile(np.where(leaf, Event.NONE, Event.SPECIATION), COPIES), Event.DUPLICATION)
    return Tree.from_parents(np.append(parent, -1), np.append(label, -1), event), genes


def builders(species: int, typeface: Typeface) -> dict[str, Callable[[], Scene]]:
    rng = np.random.default_rng(0)
    names = [f"Genus species_{number:04}" for number in range(species)]
    tree = yule_tree(species, rng)
    facts = scored_facts(tree, names, rng.uniform(0.4, 1, len(tree)), None, "branch")
    relabel = np.append(np.arange(species), -1)
    moved = rng.choice(species, species // 20, replace=False)
    relabel[moved] = np.roll(moved, 1)
    rival = scored_facts(replace(tree, label=relabel[tree.label]), names, np.ones(len(tree)), None, "rival")
    family, genes = copied_family(tree, names)
    reconciled = reconcile(family, genes, tree)
    shared, sizes = rng.integers(1000, 4000, (species, species)), np.full(species, 5000)
    style = TreeStyle(labels=("support",))
    return {
        "species tree": partial(tree_scene, facts, style, "", typeface),
        "laid out for 174 mm": lambda: tree_scene(facts, style, "", typeface).for_width(174),
        "circular tree": partial(tree_scene, facts, replace(style, layout="circular"), "", typeface),
        "unrooted tree": partial(tree_scene, facts, replace(style, layout="unrooted"), "", typeface),
        "tanglegram": partial(tanglegram_scene, facts, rival, ("One", "Other"), style, typeface),
        "gene tree": partial(gene_tree_scene, family, genes, typeface=typeface),
        "reconciliation": partial(reconciliation_scene, reconciled, genes, tree, typeface=typeface),
        "heat map": partial(heat_map_scene, HeatMap(shared, sizes, range(len(names)), names), typeface),
    }


def toytree_svg_ms(species: int) -> float:
    import toyplot.svg
    import toytree

    tree = toytree.tree(
        to_newick(yule_tree(species, np.random.default_rng(0)), [f"s{n}" for n in range(species)])
    )
    return milliseconds(lambda: toyplot.svg.render(tree.draw(node_labels="idx")[0]))


def measure(build: Callable[[], Scene]) -> dict[str, float]:
    from PySide6.QtCore import QPoint
    from PySide6.QtWidgets import QApplication

    from paraphylo_gui.views.canvas import SceneView
    from paraphylo_gui.views.figure_files import export_scene
    from paraphylo_gui.views.painting import Drawing

    view = SceneView("Figure", scrolls=True)
    view.resize(1280, 720)
    view.show()

    def painted(act: Callable[[], object], repeats: int = 7) -> float:
        return milliseconds(lambda: (act(), QApplication.processEvents(), view.viewport().repaint()), repeats)

    def settled() -> None:
        """Wait out the pause after which a zoomed figure is painted sharp."""
        time.sleep(0.2)

    drawings: list[Drawing] = []
    gc.collect()
    row = {"build_ms": milliseconds(lambda: drawings.append(Drawing(build())))}
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("svg", "pdf"):
            row[f"{kind}_ms"] = milliseconds(
                partial(export_scene, drawings[0].scene, Path(folder, f"f.{kind}"))
            )
        svg = Path(folder, "f.svg").read_text(encoding="utf-8")
    row["species_as_text"] = len(
        set(re.findall(r"Genus species \d+|Genus species_\d+", re.sub("<[^>]*>", "", svg)))
    )
    row["show_ms"] = painted(lambda: view.set_scene(drawings[0]), 1)
    painted(view.fit, 1)
    row["zoom_whole_ms"] = painted(lambda: view.zoom(1.02))
    row["sharpen_whole_ms"] = painted(settled, 1)
    view.reveal(view.find_keys("_0007")[:1], readable=True)
    painted(settled, 1)
    row["zoom_close_ms"] = painted(lambda: view.zoom(1.02))
    row["sharpen_close_ms"] = painted(settled, 1)
    row["pan_ms"] = painted(lambda: view.verticalScrollBar().setValue(view.verticalScrollBar().value() + 30))
    row["hover_ms"] = milliseconds(lambda: view.key_at(QPoint(640, 360)), 7)
    row["search_ms"] = painted(lambda: view.highlight(view.find_keys("s")))
    view.hide()
    return row


def main(quick: bool) -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtWidgets import QApplication

    from paraphylo_gui.views.fonts import QtTypeface

    _application = QApplication.instance() or QApplication([])
    species = 50 if quick else 500
    toytree_svg_ms(5)
    gc.freeze()
    rows: list[dict[str, object]] = [
        {"figure": name, "species": species, **measure(build)}
        for name, build in builders(species, QtTypeface()).items()
    ]
    write_csv(
        "figures",
        [*rows, {"figure": "toytree's own SVG", "species": species, "svg_ms": toytree_svg_ms(species)}],
    )
