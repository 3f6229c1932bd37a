"""The dialog that says what went wrong and what to do about it."""

from __future__ import annotations

import traceback

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMessageBox, QWidget

from paraphylo.errors import ComputeError, InputError, LimitError, OutputError, explained
from paraphylo_gui.widgets.text import rich

_HEADLINES = {
    LimitError: "This input is too large",
    InputError: "This input cannot be used",
    OutputError: "The file could not be written",
    ComputeError: "The work could not be finished",
}


def copy_diagnostics(extra: str = "") -> None:
    """Put versions, system and the end of the log on the clipboard, for a bug report."""
    from paraphylo.log import diagnostics

    QGuiApplication.clipboard().setText(f"{extra}\n{diagnostics()}".strip())


class ErrorDialog(QMessageBox):
    def __init__(self, parent: QWidget | None, error: BaseException):
        super().__init__(parent)
        self.error = error
        headline = next((words for kind, words in _HEADLINES.items() if isinstance(error, kind)), None)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setIcon(QMessageBox.Icon.Warning)
        self.setWindowTitle("ParaPhylo")
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setText(f"<b>{headline or 'Something went wrong'}</b>")
        told = explained(error)
        lines = (told.place, told.cause, told.remedy)
        self.setInformativeText("".join(f"<p>{rich(line)}</p>" for line in lines if line))
        self.setDefaultButton(self.addButton(QMessageBox.StandardButton.Ok))
        self.setEscapeButton(QMessageBox.StandardButton.Ok)
        if not isinstance(error, InputError | OutputError):
            trace = "".join(traceback.format_exception(error))
            self.setDetailedText(trace)
            copy = self.addButton("Copy diagnostics", QMessageBox.ButtonRole.ActionRole)
            # Every button of a message box closes it, and the user may not have read it yet.
            copy.clicked.disconnect()
            copy.clicked.connect(lambda: copy_diagnostics(trace))


def show_error(parent: QWidget | None, error: BaseException) -> ErrorDialog:
    """Open the dialog and return at once."""
    dialog = ErrorDialog(parent.window() if parent else None, error)
    dialog.open()
    return dialog
