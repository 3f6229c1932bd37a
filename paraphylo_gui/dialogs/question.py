"""A question that must be answered before anything else happens."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from paraphylo.words import listing
from paraphylo_gui.widgets.text import rich

Button = QMessageBox.StandardButton


def ask(parent: QWidget, question: str, detail: str, buttons: Button | Mapping[Button, str]) -> Button:
    """A mapping gives the buttons words of their own, and its first is the default."""
    box = QMessageBox(QMessageBox.Icon.Question, "ParaPhylo", f"<b>{rich(question)}</b>", parent=parent)
    if isinstance(buttons, Mapping):
        for kind, words in buttons.items():
            box.addButton(kind).setText(words)
        box.setDefaultButton(next(iter(buttons)))
    else:
        box.setStandardButtons(buttons)
    box.setTextFormat(Qt.TextFormat.RichText)
    box.setInformativeText(f"<p>{rich(detail)}</p>" if detail else "")
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def confirm_replacing(parent: QWidget, paths: Iterable[Path]) -> bool:
    """True if none of these files exists, or if the user lets them be replaced."""
    names = [path.name for path in paths if path.exists()]
    return not names or ask(parent, f"Replace {listing(names)}?", "", Button.Yes | Button.No) == Button.Yes
