"""The Data page."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedLayout

from paraphylo_gui.controllers.analysis import Analysis
from paraphylo_gui.controllers.documents import Documents
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.model.verdict import Next
from paraphylo_gui.panels.base import Panel, Table
from paraphylo_gui.panels.data.input_card import InputCard
from paraphylo_gui.panels.data.result_card import ResultCard
from paraphylo_gui.panels.data.settings_form import SettingsForm
from paraphylo_gui.panels.data.welcome import Welcome
from paraphylo_gui.widgets.basic import column, splitter


class DataPanel(Panel):
    topics = (Topic.DATASET, Topic.SETTINGS, Topic.CURATION, Topic.RESULT)

    def __init__(
        self,
        state: AppState,
        documents: Documents,
        analysis: Analysis,
        show_tutorial: Callable[[], object],
        take_step: Callable[[Next], object],
    ):
        super().__init__(state)
        self.welcome = Welcome(documents, show_tutorial)
        self.input = InputCard(state, documents.change_import, documents.choose_more)
        self.settings = SettingsForm(state)
        self.outcome = ResultCard(state, analysis, take_step)
        self._pages = QStackedLayout()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(
            splitter(Qt.Orientation.Horizontal, {self.input: 440, self.settings: 370, self.outcome: 450})
        )
        self.setLayout(column(self._pages, margin=10))

    def refresh(self, changed: set[Topic]) -> None:
        self._pages.setCurrentIndex(self.state.dataset is not None)
        self.settings.refresh()
        self.outcome.show_stage()
        self.input.species.viewport().update()
        if changed & {Topic.DATASET, Topic.RESULT}:
            self.input.refresh()
            self.outcome.refresh()
            self.settings.measure_cache()
            if Topic.DATASET in changed and self.outcome.run.isVisible():
                self.outcome.run.setFocus()

    def table(self) -> Table | None:
        if self.state.dataset is None:
            return None
        genes = self.state.dataset.genes
        return Table(
            "species", lambda: (["species", "genes"], zip(genes.species, genes.counts.tolist(), strict=True))
        )
