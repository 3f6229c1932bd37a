"""The import dialog: what the files are, how ids map to species, and which species to use."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QFormLayout, QLineEdit, QWidget

from paraphylo.errors import explained
from paraphylo.formats.preview import Outcome, Preview, outcome, preview
from paraphylo.formats.species.ids import UnknownSpecies, split_id
from paraphylo.formats.species.misreading import Misread
from paraphylo.model.dataset import ImportOptions
from paraphylo.words import listing
from paraphylo_gui.dialogs import files
from paraphylo_gui.dialogs.file_choice import FileChoice
from paraphylo_gui.dialogs.species_choice import SpeciesChoice
from paraphylo_gui.widgets.basic import Banner, button, column, described, heading, note, row, tool_button
from paraphylo_gui.widgets.progress import JobStrip
from paraphylo_gui.workers import Worker

RULES = {
    "auto": "The files, or a species map",
    "prefix": "The start of each gene id",
    "suffix": "The end of each gene id",
    "words": "The first words of each id (Genus_species_id)",
}


class ImportDialog(QDialog):
    """Every change of the rule reads the files again in the background, so the list shows what it gives."""

    def __init__(self, parent: QWidget, paths: list[Path], options: ImportOptions):
        super().__init__(parent)
        self.setWindowTitle("Import")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(1020, 660)
        self._paths = paths
        self._preview: Preview | None = None
        self.previewer, self.reader = Worker(self), Worker(self)
        self._pause = QTimer(self, singleShot=True, interval=350)
        self._misread = self._offered_map = ""
        self.file = FileChoice(options.read_as)
        self.lines = self.file.lines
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
            "Two columns, of gene id (or its start and *) and species; or lines of species:gene1;gene2.",
        )
        self.example, self.problem = note(), Banner("", "warning")
        self.use_map = button("Use it", lambda: self.map.setText(self._offered_map), role="small")
        self.offer = Banner("", "info", self.use_map)
        self.offer.hide()
        self.species = SpeciesChoice(options)
        self.merge = described(
            QCheckBox("&Merge isoforms that the headers do not mark"),
            "Merge isoforms",
            "Of proteins of one species that share long identical stretches, keep only the longest.",
        )
        self.merge.setChecked(options.merge_similar)
        self.isoforms = note()
        self._skipped: tuple[tuple[str, str], ...] = ()
        self.confirm = button("Import", self.accept, role="primary")
        self.confirm.setDefault(True)
        self._lay_out()
        self._connect()
        self.merge.setVisible(options.merge_similar)
        self.isoforms.hide()
        self._look()
        self._rule_changed()

    def options(self) -> ImportOptions:
        return replace(self._rule(), rename=self.species.renamed(), exclude=self.species.excluded())

    def _lay_out(self) -> None:
        form = QFormLayout(verticalSpacing=7)
        form.addRow("Species &from", self.rule)
        form.addRow("Se&parator", self.separator)
        browse = tool_button("open", "Choose a species map", self._choose_map)
        form.addRow("Species map", row(self.map, browse, spacing=2))
        left = column(heading("Files"), self.file, heading("Species of each gene"), form, self.example)
        right = column(
            heading("Species found"),
            self.species,
            note("Untick to leave out. Double-click a name to change it."),
            self.merge,
            self.isoforms,
        )
        halves = row(left, right, spacing=18)
        left.setStretch(1, 1)
        halves.setStretch(0, 11)
        halves.setStretch(1, 9)
        strip = JobStrip(self.reader, "Reading")
        strip.cancel.hide()
        bottom = row(None, strip, button("Cancel", self.reject), self.confirm)
        bottom.setStretch(1, 5)
        self.setLayout(column(halves, self.problem, self.offer, bottom, spacing=12, margin=16))

    def _connect(self) -> None:
        rule = (self.rule.currentIndexChanged, self.separator.textChanged, self.map.textChanged)
        for changed in (*rule, self.file.changed, self.merge.toggled):
            changed.connect(self._rule_changed)
        self._pause.timeout.connect(self._read)
        self.species.changed.connect(self._check)
        for stop in (self._pause.stop, self.previewer.cancel, self.reader.cancel):
            self.finished.connect(stop)

    def _rule(self) -> ImportOptions:
        return ImportOptions(
            self.map.text().strip() or None,
            self.rule.currentData(),
            self.separator.text(),
            merge_similar=self.merge.isChecked(),
            read_as=self.file.chosen(),
        )

    def _choose_map(self) -> None:
        if path := files.ask_open(self, "Choose a species map"):
            self.rule.setCurrentIndex(self.rule.findData("auto"))
            self.map.setText(str(path))

    def _show_preview(self, seen: Preview) -> None:
        is_first, self._preview = self._preview is None, seen
        self.file.show_preview(seen, self._skipped)
        if is_first and seen.needs_species_rule and self._rule().species_from == "auto":
            if seen.offered_map:
                self._offered_map = seen.offered_map
            elif seen.suggestions and not self.map.text():
                self.separator.setText(seen.suggestions[0].separator)
                self.rule.setCurrentIndex(self.rule.findData(seen.suggestions[0].species_from))
        self._show_example()

    def _rule_changed(self) -> None:
        self.reader.cancel()
        self._skipped = ()
        self.confirm.setEnabled(False)
        self.problem.hide()
        self.separator.setEnabled(self.rule.currentData() in ("prefix", "suffix"))
        self._show_example()
        self._pause.start()

    def _show_example(self) -> None:
        rule, ids = self._rule(), self._preview.sample_ids if self._preview else ()
        offer = f"The species map {Path(self._offered_map).name} lies beside the input, and fits its ids."
        self.offer.say(offer if self._offered_map and not rule.species_map else "")
        if not ids:
            self.example.setText("These files name the species of their genes." if self._preview else "")
        elif rule.species_from in ("auto", "words"):
            self.example.setText(f"Gene ids look like {listing(list(ids[:2]))}.")
        elif name := split_id(ids[0], rule.species_from, rule.separator):
            self.example.setText(f"{ids[0]} is then gene {name[1]} of species {name[0]}.")
        else:
            self.example.setText(f"This rule does not fit the id {ids[0]}.")

    def _look(self) -> None:
        self._looked_with = self._rule()
        self.previewer.start(partial(preview, self._paths, self._rule()), self._show_preview, self._fail)

    def _read(self) -> None:
        rule, before = self._rule(), self._looked_with
        if (rule.species_map, rule.read_as) != (before.species_map, before.read_as):
            self._look()
        self.reader.start(partial(outcome, self._paths, rule), self._show_outcome, self._fail)

    def _show_outcome(self, found: Outcome) -> None:
        self._misread, self._skipped = "", found.skipped
        if self._preview:
            self.file.show_preview(self._preview, found.skipped)
        self.merge.setVisible(found.has_proteins or self.merge.isChecked())
        if found.unmerged:
            self.isoforms.setText(f"Recommended: there seem to be some in {listing(found.unmerged, 3)}.")
        else:
            self.isoforms.setText(f"{found.merged:,} proteins are merged." if self.merge.isChecked() else "")
        self.isoforms.setVisible(bool(self.isoforms.text()))
        self.species.show_found(found.species)

    def _fail(self, error: Exception) -> None:
        self._misread = f"{error.cause} {error.remedy}" if isinstance(error, Misread) else ""
        self.species.show_found(error.species_found if isinstance(error, Misread) else ())
        if self._misread:
            return
        if isinstance(error, UnknownSpecies):
            self.problem.say(
                f"{error.cause} Choose a species map, or say which part of the id is the species."
            )
        else:
            self.problem.say(str(explained(error)))

    def _check(self) -> None:
        """Species that look misread may be imported once the user has renamed or unticked some."""
        is_answered = self.species.renamed() or self.species.excluded()
        self.problem.say(problem := ("" if is_answered else self._misread) or self.species.problem())
        self.confirm.setEnabled(self.species.topLevelItemCount() > 0 and not problem)
