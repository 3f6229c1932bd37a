"""The steps of the run under way: those that are done, with their times, and the present one."""

from __future__ import annotations

import time

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from paraphylo.progress import Update
from paraphylo_gui.widgets.basic import with_role
from paraphylo_gui.widgets.icons import icon
from paraphylo_gui.widgets.text import elapsed
from paraphylo_gui.workers import Worker

_NAME, _TIME = range(2)


class StepList(QTreeWidget):
    def __init__(self, worker: Worker):
        super().__init__(columnCount=2)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setIconSize(QSize(15, 15))
        with_role(self, "plain").setAccessibleName("Steps of the run")
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(_NAME, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(_TIME, QHeaderView.ResizeMode.ResizeToContents)
        self._step: QTreeWidgetItem | None = None
        self._began = 0.0
        worker.started.connect(self._restart)
        worker.progressed.connect(self._show)

    def _restart(self) -> None:
        self._step = None
        self.clear()
        self._show(Update("Starting the analysis"))

    def _show(self, update: Update) -> None:
        if update.stage and (self._step is None or update.stage != self._step.text(_NAME)):
            self._begin(update.stage)
        if self._step:
            self._step.setText(_TIME, "" if update.fraction is None else f"{int(100 * update.fraction)} %")

    def _begin(self, stage: str) -> None:
        if self._step:
            self._step.setIcon(_NAME, icon("done"))
            self._step.setText(_TIME, elapsed(time.monotonic() - self._began))
            self._step.setFont(_NAME, self.font())
        self._step, self._began = QTreeWidgetItem(self, [stage, ""]), time.monotonic()
        bold = self.font()
        bold.setBold(True)
        self._step.setFont(_NAME, bold)
        self._step.setIcon(_NAME, icon("folded"))
        self._step.setTextAlignment(_TIME, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.scrollToBottom()
