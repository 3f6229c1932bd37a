"""Text as Qt sets it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

from PySide6.QtGui import QFont, QFontMetricsF

from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.typeface import Italic, Typeface, runs

EM = 100
"""Fonts are made at this pixel size and scaled, so that widths are the same at any zoom and in any file."""


@dataclass(frozen=True)
class QtTypeface(Typeface):
    """A typeface measured in the installed font, from any thread."""

    slack: float = 1.0

    def width(self, text: str, size: float, bold: bool = False, italic: Italic = False) -> float:
        return size * sum(_advance(self.names, part, bold, slanted) for part, slanted in runs(text, italic))


def measured(scene: Scene, slack: float = 1.0) -> Scene:
    """`scene`, with its page found from the installed font."""
    return replace(scene, typeface=QtTypeface(scene.typeface.family, slack))


def make_font(names: tuple[str, ...], bold: bool, italic: bool) -> QFont:
    font = QFont()
    font.setFamilies(list(names))
    font.setPixelSize(EM)
    font.setBold(bold)
    font.setItalic(italic)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    # A ligature would come out of a PDF as one character, and names would no longer be found in it.
    font.setFeature(QFont.Tag("liga"), 0)
    return font


@lru_cache(maxsize=100_000)
def _advance(names: tuple[str, ...], text: str, bold: bool, italic: bool) -> float:
    return QFontMetricsF(make_font(names, bold, italic)).horizontalAdvance(text) / EM
