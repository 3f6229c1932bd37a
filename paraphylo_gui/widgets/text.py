"""Words and numbers for the interface. Users' text passes through here so that it stays text."""

from __future__ import annotations

import html


def rich(text: str) -> str:
    """`text` for use inside a rich-text label."""
    return html.escape(text).replace("\n", "<br>")


def tooltip(text: str) -> str:
    """`text` as a tooltip. Qt guesses whether a tooltip is HTML, and wraps it only if so."""
    return f"<qt>{rich(text)}</qt>" if text else ""


def menu_text(text: str) -> str:
    """`text` for a menu entry, button or tab, where a single & would mark a shortcut."""
    return text.replace("&", "&&")


def duration(seconds: float) -> str:
    """A rough time, no more exact than an estimate deserves."""
    if seconds < 55:
        return f"{max(5, 5 * round(seconds / 5))} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes / 60:.1f} h"


def elapsed(seconds: float) -> str:
    """A measured time."""
    return f"{seconds:.1f} s" if seconds < 100 else duration(seconds)


def size(byte_count: int) -> str:
    return f"{byte_count / 1e9:.1f} GB" if byte_count >= 1e9 else f"{byte_count / 1e6:.1f} MB"
