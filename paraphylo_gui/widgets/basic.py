"""Small widgets that give all panels one look. All of them show their text as plain text."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QTabBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from paraphylo_gui.widgets.icons import icon
from paraphylo_gui.widgets.text import tooltip

W = TypeVar("W", bound=QWidget)
Item = QWidget | QLayout | None
"""What goes in a row or column. None is a stretching gap."""


def with_role(widget: W, role: str) -> W:
    """Give `widget` one of the looks that the theme's style sheet defines."""
    widget.setProperty("role", role)
    return widget


def described(widget: W, name: str, tip: str = "") -> W:
    """Name `widget` for screen readers, and explain it in a tooltip."""
    widget.setAccessibleName(name)
    widget.setAccessibleDescription(tip)
    widget.setToolTip(tooltip(tip))
    return widget


def label(text: str = "", wrap: bool = True) -> QLabel:
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return widget


def heading(text: str = "", scale: float = 1.15) -> QLabel:
    widget = label(text, wrap=False)
    font = widget.font()
    font.setPointSizeF(font.pointSizeF() * scale)
    font.setWeight(QFont.Weight.DemiBold)
    widget.setFont(font)
    return widget


def note(text: str = "", wrap: bool = True) -> QLabel:
    """Quieter text."""
    return with_role(label(text, wrap), "note")


def _icon_button(name: str, size: int) -> QToolButton:
    widget = QToolButton()
    widget.setIcon(icon(name))
    widget.setIconSize(QSize(size, size))
    return widget


def picture(name: str, size: int) -> QToolButton:
    """An icon that is only decoration. Unlike a label's pixmap, it stays sharp when the screen changes."""
    widget = _icon_button(name, size)
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    widget.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    widget.setFixedSize(size + 6, size + 6)
    return widget


def button(text: str, pressed: Callable[[], object], tip: str = "", role: str = "") -> QPushButton:
    widget = with_role(QPushButton(text, autoDefault=False), role)
    widget.clicked.connect(lambda: pressed())
    return described(widget, re.sub("&(.)", r"\1", text).rstrip("…"), tip)


def tool_button(icon_name: str, name: str, pressed: Callable[[], object]) -> QToolButton:
    widget = _icon_button(icon_name, 18)
    widget.clicked.connect(lambda: pressed())
    return described(widget, name, name)


def search_field(name: str, tip: str = "") -> QLineEdit:
    field = QLineEdit(placeholderText=name, clearButtonEnabled=True)
    field.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
    return described(field, name, tip)


def row(*items: Item, spacing: int = 8, margin: int = 0) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, spacing, margin)


def column(*items: Item, spacing: int = 8, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, spacing, margin)


def _filled(layout: QBoxLayout, items: tuple[Item, ...], spacing: int, margin: int) -> QBoxLayout:
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def frame(layout: QLayout, role: str = "card") -> QFrame:
    widget = with_role(QFrame(), role)
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    """`layout` in a frameless area that scrolls up and down when it does not fit."""
    area = with_role(QScrollArea(widgetResizable=True), "plain")
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(frame(layout, "plain"))
    return area


def splitter(orientation: Qt.Orientation, sizes: Mapping[QWidget, int]) -> QSplitter:
    """Widgets that share the room in the ratio of `sizes`, with gaps that the user can drag."""
    widget = QSplitter(orientation, childrenCollapsible=False, handleWidth=8)
    for at, part in enumerate(sizes):
        widget.addWidget(part)
        widget.setStretchFactor(at, 1)
    widget.setSizes(list(sizes.values()))
    return widget


def clear(layout: QLayout) -> None:
    """Delete the widgets of `layout`."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


class Elided(QLabel):
    """One line that ends in … when there is no room for it, instead of widening the window."""

    def __init__(self, text: str = ""):
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.splitlines()))
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment().value, shown)


class Placeholder(QWidget):
    """What a panel shows when it has nothing yet: a title, a sentence, and maybe buttons."""

    def __init__(self, title: str = "", text: str = "", *buttons: QWidget):
        super().__init__()
        self.title, self.text = heading(title, 1.3), note(text)
        for line in (self.title, self.text):
            line.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.text.setMaximumWidth(460)
        text_row = row(None, self.text, None)
        text_row.setStretch(1, 1000)
        self.setLayout(column(None, self.title, text_row, row(None, *buttons, None), None, margin=16))

    def say(self, title: str, text: str = "") -> None:
        self.title.setText(title)
        self.text.setText(text)


class Banner(QFrame):
    """A tinted message of the kind ``info`` or ``warning``, maybe with buttons."""

    def __init__(self, text: str = "", kind: str = "info", *buttons: QWidget):
        super().__init__()
        with_role(self, kind)
        self.text = label(text)
        mark = picture(kind, 18)
        layout = row(mark, self.text, *buttons, spacing=6, margin=7)
        layout.setStretch(1, 1)
        if not buttons:
            layout.setAlignment(mark, Qt.AlignmentFlag.AlignTop)
        self.setLayout(layout)

    def say(self, text: str) -> None:
        """Show `text`, or hide if it is empty."""
        self.text.setText(text)
        self.setVisible(bool(text))


class Segments(QTabBar):
    """A choice of a few, side by side. `choices` maps each label to its tooltip."""

    def __init__(self, name: str, choices: Mapping[str, str], role: str = "segments"):
        super().__init__(expanding=False, usesScrollButtons=False)
        with_role(self, role).setAccessibleName(name)
        # Tabs are measured when added, so the style sheet must be in force by then.
        self.ensurePolished()
        for text, tip in choices.items():
            self.setTabToolTip(self.addTab(text), tooltip(tip))


class Fold(QWidget):
    """A titled section that starts folded away."""

    def __init__(self, title: str, layout: QLayout):
        super().__init__()
        self.body = frame(layout, "plain")
        self.toggle = with_role(_icon_button("folded", 12), "fold")
        self.toggle.setText(title)
        self.toggle.setCheckable(True)
        self.toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggle.setAccessibleName(title)
        self.toggle.toggled.connect(self._show)
        self.setLayout(column(self.toggle, self.body, spacing=4))
        self._show(False)

    def _show(self, unfolded: bool) -> None:
        self.toggle.setIcon(icon("unfolded" if unfolded else "folded"))
        self.body.setVisible(unfolded)
