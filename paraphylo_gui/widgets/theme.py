"""The light and dark themes: one table of colours, turned into a palette and a style sheet."""

from __future__ import annotations

from string import Template

from PySide6.QtCore import QDir, Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from paraphylo.files import resource_path

THEMES = ("system", "light", "dark")

# name: (light, dark)
_COLOURS = {
    "window": ("#f3f5f7", "#1b1f24"),
    "base": ("#ffffff", "#23282e"),
    "stripe": ("#f8f9fb", "#272d34"),
    "button": ("#ffffff", "#2f363e"),
    "hover": ("#e6ebf0", "#39424c"),
    "border": ("#d5dbe1", "#3a434d"),
    "outline": ("#b4bec8", "#56626e"),
    "text": ("#1d252d", "#e4e8ec"),
    "muted": ("#5a6774", "#a0acb8"),
    "disabled": ("#a0aab4", "#66717c"),
    "accent": ("#0b6bab", "#2378b5"),
    "link": ("#0b6bab", "#6cb8ee"),
    "tint": ("#e2eff9", "#213a4e"),
    "caution": ("#fdf3dc", "#3d3420"),
}

_ROLES = {
    "window": ("Window",),
    "base": ("Base", "ToolTipBase", "Light"),
    "stripe": ("AlternateBase",),
    "button": ("Button",),
    "border": ("Mid", "Midlight"),
    "outline": ("Dark",),
    "text": ("WindowText", "Text", "ButtonText", "ToolTipText"),
    "muted": ("PlaceholderText",),
    "accent": ("Highlight", "Accent"),
    "link": ("Link", "LinkVisited"),
}


def colour(name: str, dark: bool) -> str:
    return _COLOURS[name][dark]


def is_dark(theme: str) -> bool:
    """Whether one of `THEMES` is dark at this moment."""
    if theme == "system":
        return QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return theme == "dark"


def request_scheme(theme: str) -> None:
    """Have the title bar and the system's dialogs match, where Qt can (from 6.8)."""
    schemes, hints = (
        {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark},
        QGuiApplication.styleHints(),
    )
    if hasattr(hints, "setColorScheme"):
        hints.setColorScheme(schemes.get(theme, Qt.ColorScheme.Unknown))


def apply_theme(dark: bool) -> None:
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    colours = {name: pair[dark] for name, pair in _COLOURS.items()}
    sheet = Template(resource_path("icons", "theme.qss").read_text(encoding="utf-8")).substitute(colours)
    if sheet == app.styleSheet():
        return
    if not app.styleSheet():
        # The platforms' own styles ignore parts of the palette.
        app.setStyle("Fusion")
        QDir.addSearchPath("icons", str(resource_path("icons")))
    # Going straight from one sheet to another, Qt polishes each widget again for every one of its ancestors.
    app.setStyleSheet("")
    app.setPalette(_palette(colours))
    app.setStyleSheet(sheet)


def _palette(colours: dict[str, str]) -> QPalette:
    palette = QPalette(QColor(colours["button"]), QColor(colours["window"]))
    for name, roles in _ROLES.items():
        for role in roles:
            palette.setColor(QPalette.ColorRole[role], QColor(colours[name]))
    palette.setColor(QPalette.ColorRole.HighlightedText, QColor("white"))
    for role in ("WindowText", "Text", "ButtonText"):
        palette.setColor(QPalette.ColorGroup.Disabled, QPalette.ColorRole[role], QColor(colours["disabled"]))
    return palette
