"""The run: how long it will take, how far it has come, and then what it found and what to do next."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QProgressBar, QStackedLayout, QWidget

from paraphylo.model.result import Result
from paraphylo.progress import Update
from paraphylo.words import counted
from paraphylo_gui.controllers.analysis import Analysis
from paraphylo_gui.model import verdict
from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import AppState
from paraphylo_gui.widgets.basic import (
    Banner,
    Fold,
    Placeholder,
    button,
    clear,
    column,
    described,
    frame,
    heading,
    label,
    note,
    row,
    scrolling,
    with_role,
)
from paraphylo_gui.widgets.progress import show_fraction, stage_words, time_left
from paraphylo_gui.workers import Worker


class RunProgress(QWidget):
    """One bar for all that comes before the tree."""

    def __init__(self, worker: Worker):
        super().__init__()
        self.phase, self.left, self.stage = heading("", 1.3), label(wrap=False), note()
        self.bar = described(QProgressBar(textVisible=False), "Progress of the run")
        for line in (self.phase, self.left, self.stage):
            line.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
        self.stage.setFixedHeight(3 * self.fontMetrics().lineSpacing())
        self.cancel = button("Cancel", worker.cancel, "Stop the run. Finished searches are kept.")
        parts = (self.phase, self.bar, self.left, self.stage, row(None, self.cancel, None))
        self.setLayout(column(None, *parts, None, spacing=10, margin=24))
        worker.started.connect(lambda: self._show(Update("")))
        worker.progressed.connect(self._show)

    def _show(self, update: Update) -> None:
        self.phase.setText(update.phase or "Starting")
        self.stage.setText(stage_words(update))
        show_fraction(self.bar, update.overall)
        left = time_left(update) if update.phase else ""
        self.left.setText(f"The tree comes in {left}" if left else "")


class ResultCard(QFrame):
    def __init__(self, state: AppState, analysis: Analysis, take_step: Callable[[verdict.Next], object]):
        super().__init__()
        self.state, self._analysis, self._take_step = state, analysis, take_step
        self.title, self.progress = heading(), RunProgress(analysis.worker)
        self.run = button("Run", analysis.run, "Infer the species tree with these settings.", "primary")
        self.waiting = Placeholder("Ready to run", "", self.run)
        self.again = button("Run again", analysis.run, role="small")
        self.outdated = Banner("", "info", self.again)
        self.findings, self.notes, self.method = column(spacing=6), column(spacing=6), column(spacing=6)
        self.notes_fold, self.method_fold = Fold("Notes", self.notes), Fold("How it was found", self.method)
        self.show_tree = button("Show the tree", lambda: state.show_page(Page.TREE), role="primary")
        body = column(self.findings, self.notes_fold, self.method_fold, None)
        body.setContentsMargins(0, 0, 4, 0)
        done = frame(column(self.outdated, scrolling(body), row(None, self.show_tree)), "plain")
        self._pages = QStackedLayout()
        for page in (self.waiting, done, self.progress):
            self._pages.addWidget(page)
        with_role(self, "card").setLayout(column(self.title, self._pages, margin=12))
        analysis.worker.busy_changed.connect(self.show_stage)

    def show_stage(self) -> None:
        """Turn to the Run button, to a run under way, or to its result."""
        state, running = self.state, self._analysis.worker.busy
        self.title.setText("Running" if running else "Result")
        self._pages.setCurrentIndex(2 if running else int(state.result is not None))
        coming = self._analysis.forecast().sentence() if state.dataset else ""
        self.waiting.text.setText(f"The default settings suit most data. {coming}")
        self.outdated.say(f"Run again to apply your changes. {coming}" if state.outdated else "")

    def refresh(self) -> None:
        for layout in (self.findings, self.notes, self.method):
            clear(layout)
        if (result := self.state.result) is None:
            return
        self.show_tree.setVisible(result.fit is not None)
        for widget in self._findings(result):
            self.findings.addWidget(widget)
        notes = result.notes
        self.notes_fold.setVisible(bool(notes))
        self.notes_fold.toggle.setText(f"{counted(len(notes), 'note')}, without effect on the tree")
        for layout, lines in ((self.notes, notes), (self.method, verdict.method_lines(result))):
            for line in lines:
                layout.addWidget(label(line))

    def _findings(self, result: Result) -> list[QWidget]:
        if result.fit and result.branches:
            trust = f"{verdict.branches_sentence(result)} {verdict.root_sentence(result)}"
            found = [label(verdict.tree_sentence(result)), _question("Can I trust it?"), label(trust)]
        else:
            found = [label(f"There is no species tree. {result.no_tree_reason}")]
        steps = column(spacing=0)
        for advice in verdict.next_steps(result):
            link = button(advice.words, lambda s=advice.step: self._take_step(s), advice.why, "link")  # type: ignore[misc]
            steps.addLayout(row(link, None))
        warnings = [Banner(warning, "warning") for warning in result.warnings]
        if len(warnings) < 2:
            return [*found, *warnings, _question("What next?"), frame(steps, "plain")]
        title = _question(counted(len(warnings), "warning"))
        return [*found, _question("What next?"), frame(steps, "plain"), title, *warnings]


def _question(text: str) -> QWidget:
    title = heading(text, 1)
    title.setContentsMargins(0, 6, 0, 0)
    return title
