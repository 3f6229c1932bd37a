"""The version, and what to cite."""

from __future__ import annotations

from PySide6.QtCore import Qt, qVersion
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QWidget

from paraphylo.version import __version__
from paraphylo_gui.widgets.basic import button, column, frame, heading, label, note, picture, row


class AboutDialog(QDialog):
    def __init__(self, parent: QWidget):
        from paraphylo.output.methods_text import PAPER

        super().__init__(parent)
        self.setWindowTitle("About ParaPhylo")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.copy = button("Copy citation", lambda: QGuiApplication.clipboard().setText(PAPER))
        name = column(
            None,
            heading(f"ParaPhylo {__version__}", 1.6),
            note("Rooted species trees from gene duplications", False),
            None,
            spacing=2,
        )
        self.setLayout(
            column(
                row(picture("paraphylo", 64), name, None, spacing=12),
                label("An independent implementation and extension of the method below. Please cite it:"),
                frame(column(label(PAPER), margin=12)),
                note(
                    f"Built with Qt {qVersion()} and PySide6 (LGPL), pyqtgraph, toytree, networkx, "
                    "PuLP, CBC, HiGHS, NumPy, SciPy and Numba."
                ),
                row(self.copy, None, button("Close", self.accept, role="primary")),
                spacing=12,
                margin=20,
            )
        )
        self.setFixedWidth(max(480, 34 * self.fontMetrics().height()))
