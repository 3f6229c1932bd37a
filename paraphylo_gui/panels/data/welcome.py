"""The empty window: what to load, and the ways to do it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from paraphylo_gui.controllers.documents import Documents
from paraphylo_gui.model.preferences import Preferences
from paraphylo_gui.widgets.basic import button, clear, column, frame, heading, label, note, picture, row
from paraphylo_gui.widgets.text import menu_text

_INPUTS = {
    "Genomes": "A folder with one file per species: protein FASTA, GenBank or nucleotide FASTA.",
    "Ortholog pairs": "The output of Proteinortho, OrthoFinder, OMA and others, OrthoXML, or a plain table.",
    "Gene trees or hits": "Newick gene trees, or BLAST or DIAMOND hits, with a species map.",
}


class Welcome(QWidget):
    def __init__(self, documents: Documents, show_tutorial: Callable[[], object]):
        super().__init__()
        self.documents = documents
        self.example = button(
            "Open example", documents.open_example, "Simulated data that runs in seconds.", "primary"
        )
        self.tutorial = button("New here? Take the five-minute tutorial", show_tutorial, role="link")
        kinds = row(spacing=12)
        for title, text in _INPUTS.items():
            kinds.addWidget(
                frame(column(heading(title, 1), note(text), None, spacing=4, margin=12), "tile"), 1
            )
        opening = row(
            None,
            button(
                "Open files…", documents.choose_files, "Input files, also zipped, or a .paraphylo project."
            ),
            button(
                "Open folder…",
                documents.choose_folder,
                "A folder of proteomes, or another program's results.",
            ),
            self.example,
            None,
        )
        self.recent = row(spacing=4)
        box = frame(
            column(
                row(None, picture("paraphylo", 72), None),
                row(None, heading("Drop files or a folder here", 1.7), None),
                row(
                    None,
                    label("ParaPhylo infers a rooted species tree from gene duplications.", wrap=False),
                    None,
                ),
                kinds,
                opening,
                row(None, self.recent, None),
                spacing=18,
                margin=32,
            ),
            "drop",
        )
        box.setFixedWidth(max(760, 54 * self.fontMetrics().height()))
        self.setLayout(column(None, row(None, box, None), row(None, self.tutorial, None), None))

    def showEvent(self, event: QShowEvent) -> None:
        clear(self.recent)
        paths = [Path(name) for name in Preferences.load().recent[:3]]
        if paths:
            self.recent.addWidget(note("Recent:", wrap=False))
        for path in paths:
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 180)
            self.recent.addWidget(
                button(menu_text(name), partial(self.documents.open, [path]), str(path), "link")
            )
        self.example.setFocus()
        super().showEvent(event)
