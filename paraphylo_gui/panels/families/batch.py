"""Exporting figures of many families at once."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFormLayout,
    QGridLayout,
    QSpinBox,
    QWidget,
)

from paraphylo.figures.family.pairs import Family
from paraphylo.genes.gene_trees import has_gene_trees
from paraphylo.genes.orthogroups import Groups
from paraphylo.genes.sequences import why_no_sequences
from paraphylo.model.families import family_name
from paraphylo.model.result import Result
from paraphylo.progress import Progress
from paraphylo.words import counted
from paraphylo_gui.dialogs import files
from paraphylo_gui.dialogs.question import confirm_replacing
from paraphylo_gui.panels.families.scenes import Look, View, family_scene, parts_of
from paraphylo_gui.views.figure_files import FIGURE_KINDS, export_scene
from paraphylo_gui.widgets.basic import button, column, described, note, row
from paraphylo_gui.widgets.progress import JobStrip
from paraphylo_gui.workers import Worker


class BatchDialog(QDialog):
    def __init__(
        self, parent: QWidget, result: Result, families: list[int], look: Look, groups: Groups | None = None
    ):
        """`families` are numbers in `groups`, if those are given."""
        super().__init__(parent)
        self.setWindowTitle("Export figures of families")
        self.setMinimumWidth(480)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._result, self._families, self._look = result, families, replace(look, witness=None)
        self._groups, self.worker = groups, Worker(self)
        self.first = described(
            QSpinBox(), "Number of families", "Search, filter and sort the table to choose which."
        )
        self.first.setRange(min(1, len(families)), len(families))
        self.first.setValue(min(len(families), 50))
        self.first.setPrefix("the first ")
        self.first.setSuffix(f" of the {len(families):,} listed")
        lacking = {View.GENE_TREE: not has_gene_trees(result), View.ALIGNMENT: why_no_sequences(result)}
        offered = [view for view in View if not lacking.get(view)]
        self.views = {view: QCheckBox(view.capitalize()) for view in offered}
        self.kind = described(QComboBox(), "File format")
        for suffix, words in FIGURE_KINDS.items():
            self.kind.addItem(words, suffix)
        self.outcome = note()
        self.start = button("Export…", self._ask_where, "Choose the folder.", "primary")
        grid = QGridLayout()
        grid.setVerticalSpacing(8)
        for at, (view, box) in enumerate(self.views.items()):
            box.setChecked(view in (View.GRAPH, View.COTREE))
            grid.addWidget(box, at // 3, at % 3)
            box.toggled.connect(self._update)
        form = QFormLayout(verticalSpacing=10)
        for title, field in (("Families", self.first), ("Figures", grid), ("Format", self.kind)):
            form.addRow(title, field)
        buttons = row(None, button("Close", self.reject), self.start)
        self.setLayout(
            column(form, self.outcome, JobStrip(self.worker), None, buttons, spacing=12, margin=16)
        )
        self.worker.busy_changed.connect(self._update)
        self.finished.connect(self.worker.cancel)
        self._update()

    def write(self, folder: Path) -> None:
        job = partial(export_families, self._result, self._paths(folder), self._look, groups=self._groups)
        self.outcome.clear()
        self.worker.start(job, partial(self._report, folder), isolated=False)

    def _paths(self, folder: Path) -> dict[int, dict[View, Path]]:
        views, suffix = [view for view, box in self.views.items() if box.isChecked()], self.kind.currentData()
        name = family_name if self._groups is None else self._groups.name
        return {
            family: {view: folder / f"{name(family)}_{view.replace(' ', '_')}.{suffix}" for view in views}
            for family in self._families[: self.first.value()]
        }

    def _update(self) -> None:
        wanted = any(box.isChecked() for box in self.views.values())
        self.start.setEnabled(wanted and bool(self._families) and not self.worker.busy)

    def _ask_where(self) -> None:
        folder = files.ask_folder(self, "Folder for the figures")
        if folder and confirm_replacing(
            self, (path for paths in self._paths(folder).values() for path in paths.values())
        ):
            self.write(folder)

    def _report(self, folder: Path, outcome: tuple[int, list[str]]) -> None:
        written, skipped = outcome
        lines = [f"Wrote {counted(written, 'file')} to {folder}.", *skipped[:3]]
        self.outcome.setText(
            "\n".join(lines + [f"{len(skipped) - 3:,} more were left out."] * (len(skipped) > 3))
        )


def export_families(
    result: Result,
    paths: dict[int, dict[View, Path]],
    look: Look,
    progress: Progress,
    groups: Groups | None = None,
) -> tuple[int, list[str]]:
    """The number of files written, and why each of the others could not be drawn."""
    written, skipped = 0, []
    progress.stage("Drawing the families", sum(map(len, paths.values())))
    quiet = progress.silenced()
    for number, targets in paths.items():
        family = (
            Family.of(result, number)
            if groups is None
            else Family.of_genes(result, groups.members(number), groups.name(number))
        )
        for view, first in targets.items():
            for at, part in enumerate(parts_of(family, view, look, quiet) or [None]):
                progress.check()
                path = first.with_stem(f"{first.stem}_{at + 1}") if at else first
                scene = family_scene(family, view, look, part, quiet)
                if scene.message:
                    skipped.append(f"No {path.name}: {scene.message}")
                else:
                    export_scene(scene, path)
                    written += 1
            progress.advance()
    return written, skipped
