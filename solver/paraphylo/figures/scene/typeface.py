"""How wide text is, without Qt."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Final, Literal

from paraphylo.figures.scene.display_names import name_runs

SPECIES: Final = "species"
Italic = bool | Literal["species"]
"""`SPECIES` sets a text as the name of a species: only its genus and epithets are in italics."""

SLACK = 1.16
"""How much wider text may come out where its font is missing. DejaVu Sans is about 14 % wider than Arial."""

BASELINE = 0.35
"""How far the baseline lies below the middle of a line, in font sizes."""

FAMILIES = {
    "sans-serif": ("Arial", "Helvetica", "Liberation Sans"),
    "serif": ("Times New Roman", "Times", "Liberation Serif"),
    "monospace": ("Courier New", "Courier", "Liberation Mono"),
}
"""Each generic family, and the fonts of equal widths that stand for it on the three platforms."""

_METRICS = {
    "sans-serif": ("Helvetica", "Helvetica-Bold"),
    "serif": ("Times-Roman", "Times-Bold"),
    "monospace": ("Courier", "Courier-Bold"),
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Typeface:
    """A font family. Widths are from the standard PostScript metrics; the window measures the real font."""

    family: str = "sans-serif"
    slack: float = SLACK
    """A page leaves room for text that is this many times as wide."""

    @property
    def names(self) -> tuple[str, ...]:
        """The fonts to try, best first."""
        return FAMILIES.get(self.family) or (self.family, *FAMILIES["sans-serif"])

    def width(self, text: str, size: float, bold: bool = False, italic: Italic = False) -> float:
        generic = self.family in _METRICS
        font = _METRICS[self.family if generic else "sans-serif"][bold]
        return size * sum(_advance(letter, font) for letter in text) * (1.0 if generic else 1.2)

    def wrap(self, text: str, size: float, width: float) -> list[str]:
        """Break `text` at spaces into lines of at most `width`. A longer word gets a line to itself."""
        lines: list[str] = []
        for word in text.split():
            if lines and self.width(f"{lines[-1]} {word}", size) <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return lines


def runs(text: str, italic: Italic) -> tuple[tuple[str, bool], ...]:
    """The stretches of `text`, each with whether it is in italics."""
    return name_runs(text) if italic == SPECIES else ((text, bool(italic)),)


def printable(text: str) -> str:
    """`text` with a space for each character that one line of XML or of a figure cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


@cache
def _advance(letter: str, font: str) -> float:
    from reportlab.pdfbase.pdfmetrics import stringWidth

    if unicodedata.combining(letter):
        return 0.0
    for known in (letter, unicodedata.normalize("NFD", letter)[0]):
        if known.encode("cp1252", "ignore"):
            return float(stringWidth(known, font, 1.0))
    if unicodedata.category(letter) == "So":
        return 1.25
    return 1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.8
