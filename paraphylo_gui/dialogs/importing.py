"""The import dialog: a preview of the files, how ids map to species, and which species to use."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from paraphylo.errors import explained
from paraphylo.formats.species.ids import UnknownSpecies, split_id
from paraphylo.model.dataset import ImportOptions
from paraphylo.words import listing
from paraphylo_gui.dialogs import files
from paraphylo_gui.dialogs.species_choice import SpeciesChoice
from paraphylo_gui.model import tasks
from paraphylo_gui.widgets.basic import Banner, button, column, described, heading, note, row, tool_button
from paraphylo_gui.widgets.progress import JobStrip
from paraphylo_gui.workers import Worker

if TYPE_CHECKING:
    from paraphylo.formats.preview import Preview

RULES = {
    "auto": "The files, or a species map",
    "prefix": "The start of each gene id",
    "suffix": "The end of each gene id",
}


class ImportDialog(QDialog):
    """Every change of the rule reads the files again in the background, so the list shows what it gives."""

    def __init__(self, parent: QWidget, paths: list[Path], options: ImportOptions):
        super().__init__(parent)
        self.setWindowTitle("Import")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(980, 600)
        self._paths = paths
        self._preview: Preview | None = None
        self.previewer, self.reader = Worker(self), Worker(self)
        self._pause = QTimer(self, singleShot=True, interval=350)
        self.file = described(QComboBox(minimumContentsLength=20), "File to preview")
        self.file.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.lines = described(QPlainTextEdit(readOnly=True, tabChangesFocus=True), "First lines of the file")
        self.lines.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.lines.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.rule = described(QComboBox(), "Species from", "Where to find the species of each gene.")
        for rule, words in RULES.items():
            self.rule.addItem(words, rule)
        self.rule.setCurrentIndex(self.rule.findData(options.species_from))
        self.separator = described(
            QLineEdit(options.separator), "Separator", "What stands between species and gene."
        )
        self.map = described(
            QLineEdit(options.species_map or "", placeholderText="none"),
            "Species map",
            "A table of two columns: gene id (or the start of one, followed by *) and species.",
        )
        self.example, self.problem = note(), Banner("", "warning")
        self.species = SpeciesChoice(options)
        self.confirm = button("Import", self.accept, role="primary")
        self.confirm.setDefault(True)
        self._lay_out()
        self._connect()
        self.previewer.start(partial(tasks.preview, paths, options), self._show_preview, self._fail)
        self._rule_changed()

    def options(self) -> ImportOptions:
        return replace(self._rule(), rename=self.species.renamed(), exclude=self.species.excluded())

    def _lay_out(self) -> None:
        form = QFormLayout(verticalSpacing=7)
        form.addRow("Species &from", self.rule)
        form.addRow("Se&parator", self.separator)
        browse = tool_button("open", "Choose a species map", self._choose_map)
        form.addRow("Species map", row(self.map, browse, spacing=2))
        left = column(
            heading("Files"), self.file, self.lines, heading("Species of each gene"), form, self.example
        )
        right = column(
            heading("Species found"),
            self.species,
            note("Untick to leave out. Double-click a name to change it."),
        )
        halves = row(left, right, spacing=18)
        halves.setStretch(0, 9)
        halves.setStretch(1, 10)
        strip = JobStrip(self.reader, "Reading")
        strip.cancel.hide()
        bottom = row(None, strip, button("Cancel", self.reject), self.confirm)
        bottom.setStretch(1, 5)
        self.setLayout(column(halves, self.problem, bottom, spacing=12, margin=16))

    def _connect(self) -> None:
        self.file.currentIndexChanged.connect(lambda: self.lines.setPlainText(self.file.currentData() or ""))
        for changed in (self.rule.currentIndexChanged, self.separator.textChanged, self.map.textChanged):
            changed.connect(self._rule_changed)
        self._pause.timeout.connect(self._read)
        self.species.changed.connect(self._check)
        for stop in (self._pause.stop, self.previewer.cancel, self.reader.cancel):
            self.finished.connect(stop)

    def _rule(self) -> ImportOptions:
        return ImportOptions(self.map.text().strip() or None, self.rule.currentData(), self.separator.text())

    def _choose_map(self) -> None:
        if path := files.ask_open(self, "Choose a species map"):
            self.rule.setCurrentIndex(self.rule.findData("auto"))
            self.map.setText(str(path))

    def _show_preview(self, preview: Preview) -> None:
        self._preview = preview
        for file in preview.files:
            lines = (file.problem, "", *file.lines) if file.problem else file.lines
            self.file.addItem(f"{Path(file.name).name}: {file.format}", "\n".join(lines))
        for name, reason in preview.skipped:
            self.file.addItem(f"{Path(name).name}: skipped", reason)
        if preview.needs_species_rule and preview.suggestions and self._rule() == ImportOptions():
            self.separator.setText(preview.suggestions[0].separator)
            self.rule.setCurrentIndex(self.rule.findData(preview.suggestions[0].species_from))
        self._show_example()

    def _rule_changed(self) -> None:
        self.reader.cancel()
        self.confirm.setEnabled(False)
        self.problem.hide()
        self.separator.setEnabled(self.rule.currentData() != "auto")
        self._show_example()
        self._pause.start()

    def _show_example(self) -> None:
        rule, ids = self._rule(), self._preview.sample_ids if self._preview else ()
        if not ids:
            self.example.setText("These files name the species of their genes." if self._preview else "")
        elif rule.species_from == "auto":
            self.example.setText(f"Gene ids look like {listing(list(ids[:2]))}.")
        elif name := split_id(ids[0], rule.species_from, rule.separator):
            self.example.setText(f"{ids[0]} is then gene {name[1]} of species {name[0]}.")
        else:
            self.example.setText(f"This rule does not fit the id {ids[0]}.")

    def _read(self) -> None:
        self.reader.start(
            partial(tasks.find_species, self._paths, self._rule()), self.species.show_found, self._fail
        )

    def _fail(self, error: Exception) -> None:
        self.species.show_found(())
        if isinstance(error, UnknownSpecies):
            self.problem.say(
                f"{error.cause} Choose a species map, or say which part of the id is the species."
            )
        else:
            self.problem.say(str(explained(error)))

    def _check(self) -> None:
        self.problem.say(problem := self.species.problem())
        self.confirm.setEnabled(self.species.topLevelItemCount() > 0 and not problem)
