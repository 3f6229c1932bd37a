"""What was read: the species with their gene counts, and the import report."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QFrame, QHeaderView, QPlainTextEdit

from paraphylo.limits import too_few_species
from paraphylo.model.dataset import Dataset
from paraphylo.words import counted, listing
from paraphylo_gui.controllers.curating import use_species
from paraphylo_gui.model.state import AppState
from paraphylo_gui.widgets.basic import (
    Banner,
    button,
    column,
    described,
    heading,
    label,
    note,
    row,
    with_role,
)
from paraphylo_gui.widgets.tables import Column, ItemTable


class InputCard(QFrame):
    def __init__(
        self,
        state: AppState,
        change_import: Callable[[], object],
        add_files: Callable[[], object] | None = None,
    ):
        super().__init__()
        self.state = state
        # The table may be painted once more with its old rows after the dataset has changed.
        self._names: tuple[str, ...] = ()
        self.counts, self.species = label(), ItemTable("Species")
        self.species.horizontalHeader().setStretchLastSection(False)
        self.report = described(QPlainTextEdit(readOnly=True, tabChangesFocus=True), "Import report")
        self.report.setMaximumHeight(6 * self.fontMetrics().lineSpacing())
        options = button(
            "Import options…",
            change_import,
            "Rename or untick species, or say how gene ids map to them.",
            "small",
        )
        more = "Add genomes or orthologs to these. Corrections and figure styles are kept."
        adding = [button("Add files…", add_files, more, "small")] if add_files else []
        self.too_few = Banner("", "warning")
        merge = button("Merge…", change_import, "Merge isoforms by their sequences.", "small")
        self.unmerged = Banner("", "warning", merge)
        layout = column(
            row(heading("Input"), None, *adding, options),
            self.counts,
            self.too_few,
            self.unmerged,
            self.species,
            note("Import report"),
            self.report,
            margin=12,
        )
        with_role(self, "card").setLayout(layout)
        self.species.table.ticked.connect(self._tick)

    def refresh(self) -> None:
        dataset, result = self.state.dataset, self.state.result
        if dataset is None:
            self.species.fill((), ())
            return
        genes = dataset.genes
        self._names = genes.species
        columns = [
            Column.of_species(genes.species, np.arange(len(genes.species)), tick=self._is_used),
            Column.of_numbers("Genes", genes.counts, letters=7),
        ]
        if result:
            paired = np.bincount(genes.species_of[result.family_of >= 0], minlength=len(genes.species))
            columns.append(Column.of_numbers("With orthologs", paired, "Genes that belong to a family."))
        self.species.fill(columns, np.arange(len(genes.species)))
        self.species.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.counts.setText(
            " · ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in dataset.contents())
        )
        self.too_few.say(too_few_species(len(genes.species)))
        unmerged = list(dataset.report.unmerged)
        self.unmerged.say(
            f"Unmarked isoforms in {listing(unmerged)} will look like duplications." if unmerged else ""
        )
        self.report.setPlainText("\n".join(report_lines(dataset)))

    def _is_used(self, species: int) -> bool:
        return self._names[species] not in self.state.curation.dropped_species

    def _tick(self, species: int, used: bool) -> None:
        use_species(self.state, self._names[species], used)


def report_lines(dataset: Dataset) -> list[str]:
    report, formats = dataset.report, Counter(source.format for source in dataset.sources)
    names = {source.format: Path(source.name).name for source in dataset.sources}
    lines = [f"Read {names[kind] if n == 1 else counted(n, 'file')}: {kind}." for kind, n in formats.items()]
    lines += [f"Warning: {warning}" for warning in report.warnings]
    lines += [f"Repaired, {what}: {number:,}." for what, number in report.repairs.items()]
    lines += [f"Skipped {Path(name).name}: {reason}" for name, reason in report.skipped]
    if not (report.repairs or report.skipped):
        lines.append("Nothing needed repair, and no file was skipped.")
    return [*lines, *report.notes]
