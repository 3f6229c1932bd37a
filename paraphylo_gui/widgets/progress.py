"""Showing a job's stage, progress and time remaining, with a way to cancel it."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QWidget

from paraphylo.progress import Update
from paraphylo_gui.widgets.basic import Elided, button, described, note, row
from paraphylo_gui.widgets.text import duration
from paraphylo_gui.workers import Worker

_STEPS = 1000


def show_fraction(bar: QProgressBar, fraction: float | None) -> None:
    bar.setRange(0, 0 if fraction is None else _STEPS)
    bar.setValue(round(_STEPS * (fraction or 0)))


def stage_words(update: Update) -> str:
    return f"{update.stage} ({update.note})" if update.note else update.stage


def time_left(update: Update) -> str:
    """For the whole job if that is known, else for its stage. No estimate allows for compiling."""
    seconds = update.seconds_left if update.overall is None else update.overall_seconds_left
    return "" if seconds is None or update.note.startswith("compiling") else f"about {duration(seconds)}"


class JobStrip(QWidget):
    """Visible while `worker` is busy. `doing` stands for the stage until the job names one."""

    def __init__(self, worker: Worker, doing: str = "Working"):
        super().__init__()
        self._doing = doing
        self.stage, self.left = Elided(), note(wrap=False)
        self.stage.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.bar = described(QProgressBar(textVisible=False), "Progress")
        self.bar.setFixedWidth(180)
        self.cancel = button("Cancel", worker.cancel, "Stop this. Earlier results stay.", "small")
        layout = row(self.stage, self.bar, self.left, self.cancel, spacing=10)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()
        worker.busy_changed.connect(self._follow)
        worker.progressed.connect(self._show)

    def _follow(self, busy: bool) -> None:
        self._show(Update(self._doing, None if busy else 0.0))
        self.setVisible(busy)

    def _show(self, update: Update) -> None:
        whole = update.overall is not None
        self.stage.setText(stage_words(update) or self._doing)
        show_fraction(self.bar, update.overall if whole else update.fraction)
        left = time_left(update)
        self.left.setText(left and f"{left} left{'' if whole else ' in this step'}")
        self.left.setVisible(bool(left))
