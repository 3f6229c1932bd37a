"""The editor of each kind of setting."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPushButton, QSizePolicy

from paraphylo.settings import OPTIONS, MethodName, Settings
from paraphylo_gui.dialogs.outgroup import OutgroupDialog
from paraphylo_gui.widgets.basic import Banner
from paraphylo_gui.widgets.text import menu_text

Commit = Callable[[Any], None]

CHOICE_WORDS = {
    "auto": "Automatic",
    MethodName.PUBLISHED: "Published (2015)",
    "build": "Top down (fast)",
    "fewest-vertices": "Fewest branches",
    "fewest-triples": "Fewest triples",
    "component": "Gene family",
    "builtin": "Built in",
    "diamond": "DIAMOND",
    "cbc": "CBC",
    "highs": "HiGHS",
}
_WHEN_EMPTY = {"diamond": "on the PATH", "scheduler": "this computer", "threads": "all"}


class ChoiceEditor(QComboBox):
    def __init__(self, name: str, commit: Commit):
        super().__init__()
        for choice in OPTIONS[name].choices:
            self.addItem(CHOICE_WORDS.get(choice, choice.capitalize()), choice)
        self.currentIndexChanged.connect(lambda: commit(self.currentData()))

    def show_value(self, value: object) -> None:
        self.setCurrentIndex(self.findData(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling the form must not change whichever setting passes under the pointer.
        event.ignore()


class SwitchEditor(QCheckBox):
    def __init__(self, name: str, commit: Commit):
        super().__init__(OPTIONS[name].label)
        self.toggled.connect(commit)

    def show_value(self, value: object) -> None:
        self.setChecked(bool(value))


class TextEditor(QLineEdit):
    """Commits each usable value as it is typed, so that Run needs no Enter first.

    While the text is not usable, `problem` says why, and the value from before the typing is in force.
    """

    def __init__(self, name: str, commit: Commit):
        super().__init__()
        self._name, self._commit = name, commit
        self._value = self._before = self._default = getattr(Settings(), name)
        self._typing = False
        self.problem = Banner("", "warning")
        self.problem.hide()
        self.setPlaceholderText(
            _WHEN_EMPTY.get(name, "automatic") if self._default is None else _text(self._default)
        )
        self.textEdited.connect(self._typed)
        self.editingFinished.connect(lambda: self.show_value(self._value))

    def show_value(self, value: object) -> None:
        self._value = value
        if not self._typing:
            self._before = value
            self.setText(_text(value))
            self.problem.hide()

    def _typed(self, text: str) -> None:
        option = OPTIONS[self._name]
        value = _parsed(text.strip(), option.kind) if text.strip() else self._default
        wanted = None if value is None else option.problem(value)
        self.problem.say(
            f"Give {wanted}. Until then it is {_text(self._before) or 'automatic'}." if wanted else ""
        )
        self._typing = True
        self._commit(self._before if wanted else value)
        self._typing = False


class SpeciesEditor(QPushButton):
    """Names the chosen species, and opens a list to choose among `species`."""

    def __init__(self, commit: Commit):
        super().__init__(autoDefault=False)
        self.species: Sequence[str] = ()
        self._commit = commit
        self._chosen: tuple[str, ...] = ()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(120)
        self.clicked.connect(self._choose)

    def show_value(self, value: Any) -> None:
        self._chosen = value
        text = value[0] if len(value) == 1 else f"{len(value)} species…" if value else "Choose…"
        self.setText(menu_text(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 150)))

    def _choose(self) -> None:
        dialog = OutgroupDialog(self, self.species, self._chosen)
        dialog.accepted.connect(lambda: self._commit(dialog.chosen()))
        dialog.open()


Editor = ChoiceEditor | SwitchEditor | TextEditor | SpeciesEditor


def make_editor(name: str, commit: Commit) -> Editor:
    option = OPTIONS[name]
    if option.kind is tuple:
        return SpeciesEditor(commit)
    if option.choices:
        return ChoiceEditor(name, commit)
    return SwitchEditor(name, commit) if option.kind is bool else TextEditor(name, commit)


def _parsed(text: str, kind: type) -> object:
    """The value, or the text itself if it is none. A comma groups digits of a count, else marks decimals."""
    try:
        return kind(text.replace(",", {int: "", float: "."}.get(kind, ",")))
    except ValueError:
        return text


def _text(value: object) -> str:
    return "" if value is None else str(value).removesuffix(".0") if isinstance(value, float) else str(value)
