"""The Help menu's windows: the tutorial and glossary, which can stay open beside the work, and About."""

from __future__ import annotations

import re
from collections.abc import Iterator

from PySide6.QtCore import QEvent, QPoint, Qt, QUrl, qVersion
from PySide6.QtGui import (
    QGuiApplication,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextFormat,
)
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from paraphylo.files import resource_path
from paraphylo.version import __version__
from paraphylo_gui.widgets.basic import (
    Segments,
    button,
    column,
    described,
    frame,
    heading,
    label,
    note,
    picture,
    row,
    search_field,
)

TOPICS = {"tutorial": "Tutorial", "glossary": "Glossary", "keys": "Keys"}
"""Each is a Markdown file in `resources/help`, which the manual links to as well."""


def anchor(heading: str) -> str:
    """What a link to this heading has after its #, as on the sites that show Markdown."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget):
        super().__init__(parent)
        self.setWindowTitle("ParaPhylo help")
        self.topics = Segments("Help topic", dict.fromkeys(TOPICS.values(), ""))
        self.search = search_field("Search", "Enter goes to the next match.")
        self.page = described(QTextBrowser(openLinks=False), "Help text")
        self.page.document().setDocumentMargin(14)
        self.setLayout(column(row(self.topics, self.search), self.page, margin=10))
        self.resize(400, min(620, parent.height() - 90))
        self.move(self._place_beside(parent))
        self.topics.currentChanged.connect(self._load)
        self.page.anchorClicked.connect(self._follow)
        self.search.textChanged.connect(lambda: self._find(from_top=True))
        self.search.returnPressed.connect(lambda: self._find(from_top=False))
        self._scrolled: dict[str, int] = {}
        self._topic = ""
        self._load()
        self.page.setFocus()

    def show_topic(self, topic: str) -> None:
        self.topics.setCurrentIndex(list(TOPICS).index(topic))
        self.show()
        self.raise_()
        self.activateWindow()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "_topic"):
            self._load()
        super().changeEvent(event)

    def _place_beside(self, parent: QWidget) -> QPoint:
        """To the right of the window if the screen has room, or else over its left, which shows least."""
        window, screen = parent.frameGeometry(), parent.screen().availableGeometry()
        fits = window.right() + self.width() + 16 <= screen.right()
        return QPoint(window.right() + 8 if fits else window.left() + 4, window.top() + 80)

    def _load(self) -> None:
        """Each topic keeps its place, so that a look at the glossary does not lose one's step."""
        bar = self.page.verticalScrollBar()
        self._scrolled[self._topic] = bar.value()
        self._topic = list(TOPICS)[self.topics.currentIndex()]
        self.page.setMarkdown(resource_path("help", f"{self._topic}.md").read_text(encoding="utf-8"))
        for block in self._blocks():
            _typeset(block)
        self.page.document().documentLayout().documentSize()
        bar.setValue(self._scrolled.get(self._topic, 0))

    def _blocks(self) -> Iterator[QTextBlock]:
        document = self.page.document()
        return map(document.findBlockByNumber, range(document.blockCount()))

    def _follow(self, link: QUrl) -> None:
        self.show_topic(link.path().removesuffix(".md") or self._topic)
        for block in self._blocks():
            if block.blockFormat().headingLevel() and anchor(block.text()) == link.fragment():
                top = self.page.document().documentLayout().blockBoundingRect(block).top()
                self.page.setTextCursor(QTextCursor(block))
                self.page.verticalScrollBar().setValue(round(top) - 8)

    def _find(self, from_top: bool) -> None:
        if from_top or not self.page.find(self.search.text()):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(self.search.text())


def _typeset(block: QTextBlock) -> None:
    """Qt applies no style sheet to Markdown, and by itself sets it tightly, under outsize headings."""
    cursor, shape, level = QTextCursor(block), block.blockFormat(), block.blockFormat().headingLevel()
    if table := cursor.currentTable():
        grid = table.format()
        grid.setBorder(0)
        grid.setCellPadding(3)
        table.setFormat(grid)
        shape.setRightMargin(8)
        cursor.setBlockFormat(shape)
        return
    shape.setLineHeight(120, QTextBlockFormat.LineHeightTypes.ProportionalHeight.value)
    shape.setTopMargin(14 if level > 1 else 3)
    shape.setBottomMargin(3)
    cursor.setBlockFormat(shape)
    if level:
        size = QTextCharFormat()
        size.setProperty(QTextFormat.Property.FontSizeAdjustment, 3 - level)
        cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
        cursor.mergeCharFormat(size)


def show_help(owner: QWidget, topic: str) -> HelpWindow:
    """`owner` has one help window, which is made at the first call."""
    window = owner.findChild(HelpWindow) or HelpWindow(owner)
    window.show_topic(topic)
    return window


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
