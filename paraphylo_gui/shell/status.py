"""Showing a job's stage, progress and time remaining, with a way to cancel it."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QStatusBar, QWidget

from paraphylo.progress import Update
from paraphylo.words import counted
from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.widgets.basic import Elided, button, described, note, row, with_role
from paraphylo_gui.widgets.icons import icon
from paraphylo_gui.widgets.text import duration
from paraphylo_gui.workers import Worker

_STEPS = 1000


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
        stage = update.stage or self._doing
        self.stage.setText(f"{stage} ({update.note})" if update.note else stage)
        self.bar.setRange(0, 0 if update.fraction is None else _STEPS)
        self.bar.setValue(round(_STEPS * (update.fraction or 0)))
        self.left.setText(
            "" if update.seconds_left is None else f"about {duration(update.seconds_left)} left in this step"
        )
        self.left.setVisible(update.seconds_left is not None)


class StatusBar(QStatusBar):
    """On the left, the result in a few words. Then the latest news, and on the right any running job."""

    def __init__(self, state: AppState, jobs: Mapping[str, Worker]):
        super().__init__(sizeGripEnabled=False)
        self.state = state
        self.outcome = button(
            "", lambda: state.show_page(Page.DATA), "Show the method, key numbers and warnings.", "link"
        )
        self.outcome.setAccessibleName("Outcome of the run")
        self.news = with_role(Elided(), "note")
        self.strips = {doing: JobStrip(worker, doing) for doing, worker in jobs.items()}
        self.setContentsMargins(6, 0, 8, 0)
        self.setMinimumHeight(self.fontMetrics().height() + 14)
        self.addWidget(self.outcome)
        self.addWidget(self.news, 1)
        for doing, strip in self.strips.items():
            self.addPermanentWidget(strip, 4)
            strip.hide()
            jobs[doing].busy_changed.connect(lambda: self.tell(""))
            strip.cancel.clicked.connect(lambda: self.tell("Cancelled."))
        state.subscribe(self._follow, Topic.RESULT, Topic.SETTINGS, Topic.CURATION)
        self._follow()

    def tell(self, news: str) -> None:
        self.news.setText(news)

    def _follow(self) -> None:
        result = self.state.result
        self.outcome.setVisible(result is not None)
        if result:
            parts = [f"{result.method.capitalize()} method"]
            parts += ["no tree"] * (result.fit is None) + ["curated"] * bool(result.curation)
            parts += [counted(len(result.warnings), "warning")] * bool(result.warnings)
            self.outcome.setText(", ".join(parts + ["not up to date"] * self.state.outdated))
            self.outcome.setIcon(icon("warning" if result.warnings or self.state.outdated else "info"))
