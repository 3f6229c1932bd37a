"""The icons of `resources/icons`. Their one slate ink reads on both themes, so they are never recoloured."""

from __future__ import annotations

from functools import cache

from PySide6 import QtSvg  # noqa: F401  (a frozen app gets Qt's SVG plug-ins only if this is imported)
from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter

from paraphylo.files import resource_path

_BUTTON_SIZES = (17, 18, 20)


@cache
def icon(name: str) -> QIcon:
    drawn = QIcon(str(resource_path("icons", f"{name}.svg").resolve(strict=True)))
    # Left to itself, Qt makes a disabled icon brighter than an enabled one on the dark theme.
    for ratio in {screen.devicePixelRatio() for screen in QGuiApplication.screens()}:
        for size in _BUTTON_SIZES:
            pixmap = drawn.pixmap(QSize(size, size), ratio)
            with QPainter(pixmap) as painter:
                painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_DestinationIn)
                painter.fillRect(pixmap.rect(), QColor(0, 0, 0, 90))
            drawn.addPixmap(pixmap, QIcon.Mode.Disabled)
    return drawn
