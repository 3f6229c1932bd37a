"""The light or dark look, as the user or the system chooses it."""

from __future__ import annotations

from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication

from paraphylo_gui.model.preferences import Preferences
from paraphylo_gui.model.state import AppState
from paraphylo_gui.widgets.theme import apply_theme, is_dark, request_scheme


class Appearance(QObject):
    def __init__(self, owner: QObject, state: AppState):
        super().__init__(owner)
        self.state, self.theme = state, Preferences.load().theme
        request_scheme(self.theme)
        self._follow()
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow)

    def choose(self, theme: str) -> None:
        Preferences.update(theme=theme)
        self.theme = theme
        request_scheme(theme)
        self._follow()

    def _follow(self) -> None:
        apply_theme(is_dark(self.theme))
        self.state.set_dark(is_dark(self.theme))
