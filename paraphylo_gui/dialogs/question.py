"""A question that must be answered before anything else happens."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from paraphylo.words import listing
from paraphylo_gui.widgets.text import rich


def ask(
    parent: QWidget, question: str, detail: str, buttons: QMessageBox.StandardButton
) -> QMessageBox.StandardButton:
    box = QMessageBox(QMessageBox.Icon.Question, "ParaPhylo", f"<b>{rich(question)}</b>", buttons, parent)
    box.setTextFormat(Qt.TextFormat.RichText)
    box.setInformativeText(f"<p>{rich(detail)}</p>" if detail else "")
    answer = QMessageBox.StandardButton(box.exec())
    box.deleteLater()
    return answer


def confirm_replacing(parent: QWidget, paths: Iterable[Path]) -> bool:
    """True if none of these files exists, or if the user lets them be replaced."""
    buttons = QMessageBox.StandardButton
    names = [path.name for path in paths if path.exists()]
    return not names or ask(parent, f"Replace {listing(names)}?", "", buttons.Yes | buttons.No) == buttons.Yes
