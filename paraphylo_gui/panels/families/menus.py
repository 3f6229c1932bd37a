"""Taking the open family elsewhere: its sequences, its tree, its graph and its copy numbers."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QWidget

from paraphylo.figures.family.pairs import Family, Stage
from paraphylo.files import write_text
from paraphylo.genes.sequences import fasta, proteins_of, why_no_sequences
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress
from paraphylo.words import counted
from paraphylo_gui.dialogs import files
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.families.scenes import aligned
from paraphylo_gui.views.saving import tell, write_in_background
from paraphylo_gui.widgets.text import menu_text, tooltip
from paraphylo_gui.workers import Worker

_FASTA = {".faa": "FASTA", ".fasta": "FASTA"}
_TREES = {".nwk": "Newick", ".nhx": "Newick with species and events (NHX)"}


def add_exports(
    menu: QMenu, owner: QWidget, state: AppState, family: Family, stage: Stage, tree: Tree | None
) -> None:
    """Sequences are those of the selected genes, or of all. `tree` is the one on show."""
    menu.setToolTipsVisible(True)
    result, selected = family.result, state.selection.genes
    members, why_not = list(selected or family.members.tolist()), why_no_sequences(result)
    what = menu_text(counted(len(selected), "selected gene") if selected else family.name)
    stem = f"{family.name}_selection" if selected else family.name

    def offer(text: str, act: Callable[[], object], why_not: str = "") -> None:
        action = menu.addAction(text)
        action.setEnabled(not why_not)
        action.setToolTip(tooltip(why_not))
        action.triggered.connect(lambda: act())

    def copy() -> None:
        QGuiApplication.clipboard().setText(fasta(result.genes, members, proteins_of(result, members)))
        tell(owner, f"Copied {counted(len(members), 'sequence')}.")

    def save(title: str, stem: str, kinds: dict[str, str], write: Callable[[Path], object]) -> None:
        if path := files.ask_save(owner, title, stem, kinds):
            write_in_background(owner, path, write)

    def write_proteins(path: Path) -> None:
        write_text(path, fasta(result.genes, members, proteins_of(result, members)))

    def save_alignment() -> None:
        # A selection of one gene has nothing to align with.
        rows, name = (members, stem) if len(members) > 1 else (family.members.tolist(), family.name)
        if path := files.ask_save(owner, "Save the alignment", f"{name}_aligned", _FASTA):

            def write(progress: Progress) -> None:
                write_text(path, fasta(result.genes, rows, aligned(result, rows, progress)))

            tell(owner, "Aligning the proteins…")
            Worker(owner).start(write, lambda _: tell(owner, f"Wrote {path}"), isolated=False)

    if why_not:
        offer("No sequences: the input has none", lambda: None, why_not)
    offer(f"&Copy FASTA of {what}", copy, why_not)
    offer(
        f"Save &FASTA of {what}…", partial(save, "Save the proteins", stem, _FASTA, write_proteins), why_not
    )
    offer(
        f"Save a&lignment of {what if len(members) > 1 else menu_text(family.name)}…", save_alignment, why_not
    )
    menu.addSeparator()
    write_tree = partial(_write_tree, family, tree or family.tree(stage))
    offer("Save the &tree as Newick…", partial(save, "Save the gene tree", family.name, _TREES, write_tree))
    write_graph, graphml = partial(_write_graph, family, stage), {".graphml": "GraphML for Cytoscape"}
    offer("Save the &graph as GraphML…", partial(save, "Save the graph", family.name, graphml, write_graph))
    menu.addSeparator()
    offer(
        "Show copy &numbers beside the species tree",
        partial(_show_copy_numbers, state, family),
        "" if result.fit else "There is no species tree.",
    )


def _write_tree(family: Family, tree: Tree, path: Path) -> None:
    from paraphylo.formats.trees.gene_trees import write_nhx
    from paraphylo.formats.trees.newick import to_newick
    from paraphylo.genes.sequences import full_name

    genes = family.result.genes
    if path.suffix.lower() == ".nhx":
        write_nhx(path, genes, [tree])
        return
    names = [""] * len(genes)
    for gene in tree.leaves().tolist():
        names[gene] = full_name(genes, gene)
    write_text(path, to_newick(tree, names) + "\n")


def _write_graph(family: Family, stage: Stage, path: Path) -> None:
    from paraphylo.figures.family.graphml import write_graphml

    write_graphml(path, family, stage)


def _show_copy_numbers(state: AppState, family: Family) -> None:
    from paraphylo_gui.panels.tree.traits import show_copy_numbers

    copies = np.bincount(family.species, minlength=len(family.result.genes.species))
    show_copy_numbers(state, family.name, copies.tolist())
