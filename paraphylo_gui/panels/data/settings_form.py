"""The settings of a run, as a form that is made from `settings.OPTIONS`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QFormLayout, QFrame, QLabel

from paraphylo.methods.choice import allows_combined
from paraphylo.progress import Progress
from paraphylo.settings import OPTIONS, MethodName, Settings
from paraphylo_gui.dialogs import files
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.data.editors import (
    ChoiceEditor,
    Editor,
    SpeciesEditor,
    SwitchEditor,
    TextEditor,
    make_editor,
)
from paraphylo_gui.widgets.basic import (
    Fold,
    button,
    column,
    described,
    heading,
    note,
    row,
    scrolling,
    tool_button,
    with_role,
)
from paraphylo_gui.widgets.text import size
from paraphylo_gui.workers import Worker

METHOD_WORDS: dict[str, str] = {
    MethodName.AUTO: "The best that the input allows: combined for proteomes, hits or gene trees, robust for "
    "pairs.",
    MethodName.PUBLISHED: "The method of the paper. It takes every missing ortholog pair for a duplication, "
    "which often misleads it on real genomes.",
    MethodName.ROBUST: "Paralogs only, but a pair that the search merely missed does not count as a "
    "duplication.",
    MethodName.COMBINED: "Gene trees from search scores, or your own, checked branch by branch against the "
    "paralogs.",
}


class SettingsForm(QFrame):
    def __init__(self, state: AppState):
        super().__init__()
        self.state, self.cache_worker = state, Worker(self)
        self.editors: dict[str, Editor] = {}
        self.method_note, self.cache_size = note(), note(wrap=False)
        self.clear_cache = button(
            "Clear", partial(self.measure_cache, True), "Delete the saved searches.", "small"
        )
        self.browse = tool_button("open", "Choose the DIAMOND program", self._choose_diamond)
        forms: dict[str, QFormLayout] = {}
        for name, option in OPTIONS.items():
            if option.group not in forms:
                forms[option.group] = QFormLayout(verticalSpacing=7, horizontalSpacing=10)
                forms[option.group].setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
                forms[option.group].setContentsMargins(0, 0, 0, 6)
            self._add_row(forms[option.group], name)
        main = forms.pop(OPTIONS["method"].group)
        self.folds = {group: Fold(group, form) for group, form in forms.items()}
        self.folds[OPTIONS["cache_gb"].group].toggle.toggled.connect(lambda: self.measure_cache())
        reset = button(
            "Defaults",
            lambda: state.set_settings(Settings(), "reset the settings"),
            "Put every setting back.",
            "small",
        )
        body = column(main, *self.folds.values(), None, spacing=4)
        body.setContentsMargins(0, 0, 4, 0)
        with_role(self, "card").setLayout(
            column(row(heading("Settings"), None, reset), scrolling(body), margin=12)
        )

    def refresh(self) -> None:
        settings, dataset = self.state.settings, self.state.dataset
        for name, editor in self.editors.items():
            editor.show_value(getattr(settings, name))
            if isinstance(editor, SpeciesEditor):
                editor.species = self.state.species_in_use
        method = self.editors["method"]
        assert isinstance(method, ChoiceEditor)
        choices = method.model()
        assert isinstance(choices, QStandardItemModel)
        possible = dataset is None or allows_combined(dataset)
        choices.item(method.findData(MethodName.COMBINED.value)).setEnabled(possible)
        lacking = settings.method == MethodName.COMBINED and not possible
        self.method_note.setText(
            "This input has only ortholog pairs: choose another method."
            if lacking
            else METHOD_WORDS[settings.method]
        )

    def measure_cache(self, clear: bool = False) -> None:
        """Show how much disk the saved searches take, if that part of the form is unfolded."""
        if self.folds[OPTIONS["cache_gb"].group].toggle.isChecked():
            self.cache_worker.start(partial(_cache_bytes, clear), self._show_cache, isolated=False)

    def _show_cache(self, byte_count: int) -> None:
        self.cache_size.setText(f"{size(byte_count)} in use" if byte_count else "empty")
        self.clear_cache.setEnabled(byte_count > 0)

    def _add_row(self, form: QFormLayout, name: str) -> None:
        option = OPTIONS[name]
        editor = self.editors[name] = make_editor(name, partial(self._commit, name))
        described(editor, option.label, option.help)
        title = QLabel(option.label)
        title.setToolTip(editor.toolTip())
        title.setBuddy(editor)
        # Each group has a layout of its own, and their fields should line up.
        labels = (other.label for other in OPTIONS.values() if other.kind is not bool)
        title.setMinimumSize(
            max(map(self.fontMetrics().horizontalAdvance, labels)), editor.sizeHint().height()
        )
        if isinstance(editor, SwitchEditor):
            form.addRow(editor)
        elif name == "diamond":
            form.addRow(title, row(editor, self.browse, spacing=2))
        else:
            form.addRow(title, editor)
        if isinstance(editor, TextEditor):
            form.addRow(editor.problem)
        if name == "method":
            form.addRow(self.method_note)
        elif name == "cache_gb":
            form.addRow("", row(self.cache_size, None, self.clear_cache))

    def _commit(self, name: str, value: Any) -> None:
        self.state.set_settings(replace(self.state.settings, **{name: value}))

    def _choose_diamond(self) -> None:
        if path := files.ask_open(self, "Choose the DIAMOND program"):
            self._commit("diamond", str(path))


def _cache_bytes(clear: bool, _: Progress) -> int:
    from paraphylo.orthology.cache import cache_size, clear_cache

    if clear:
        clear_cache()
    return cache_size()
