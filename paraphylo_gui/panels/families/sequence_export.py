"""Exporting the sequences of many orthogroups at once: as they are, aligned, or as a supermatrix."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QSpinBox, QWidget

from paraphylo.genes.orthogroups import Groups
from paraphylo.genes.sequences import (
    PARTITIONS,
    SUPERMATRIX,
    earlier_exports,
    export_sequences,
    why_no_sequences,
)
from paraphylo.jobs.local import LocalWorkers
from paraphylo.model.result import Result
from paraphylo.progress import Progress
from paraphylo.words import counted
from paraphylo_gui.dialogs import files
from paraphylo_gui.dialogs.question import confirm_replacing
from paraphylo_gui.panels.families.catalogue import Catalogue
from paraphylo_gui.widgets.basic import button, column, described, label, note, row
from paraphylo_gui.widgets.progress import JobStrip
from paraphylo_gui.workers import Worker

_FORMS = ("One FASTA file each", "One alignment each", "One supermatrix, with its partitions")
_PLAIN, _ALIGNED, _SUPERMATRIX = range(3)


def offer_supermatrix(parent: QWidget, result: Result) -> SequenceDialog:
    dialog = SequenceDialog(parent, Catalogue(result))
    dialog.form.setCurrentIndex(_SUPERMATRIX)
    dialog.open()
    return dialog


class SequenceDialog(QDialog):
    """`listed` is the groups on the Families page, with those of them that its table shows."""

    def __init__(
        self, parent: QWidget, catalogue: Catalogue, clade: int | None = None,
        listed: tuple[Groups, Sequence[int]] | None = None,
    ):  # fmt: skip
        super().__init__(parent)
        self.setWindowTitle("Export sequences")
        self.setMinimumWidth(520)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._result, self._listed, self.worker = catalogue.result, listed, Worker(self)
        self._groups: Groups | None = None
        self.which = described(QComboBox(), "Which groups")
        self.which.addItem("The single-copy orthogroups")
        if listed:
            self.which.addItem(f"The {len(listed[1]):,} in the list")
        self.share = described(
            QSpinBox(
                minimum=1,
                maximum=100,
                value=100,
                singleStep=5,
                prefix="at least ",
                suffix=" % of the species",
            ),
            "Share of the species",
            "A group may lack the other species, but none may have two copies.",
        )
        self.form = described(QComboBox(), "What to write")
        self.form.addItems(_FORMS)
        self.count, self.outcome = note(), label()
        self.start = button("Export…", self._ask_where, "Choose the folder.", "primary")
        fields = QFormLayout(verticalSpacing=10)
        for title, field in ("Groups", self.which), ("Present in", self.share), ("Write", self.form):
            fields.addRow(title, field)
        buttons = row(None, button("Close", self.reject), self.start)
        strip = JobStrip(self.worker, "Finding the orthogroups")
        self.setLayout(column(fields, self.count, self.outcome, strip, None, buttons, spacing=12, margin=16))
        for signal in (
            self.which.currentIndexChanged,
            self.form.currentIndexChanged,
            self.share.valueChanged,
        ):
            signal.connect(self._update)
        self.worker.busy_changed.connect(self._update)
        self.finished.connect(self.worker.cancel)
        if not why_no_sequences(self._result):

            def find(progress: Progress) -> Groups:
                groups = catalogue.groups(progress, clade)
                _ = groups.counts
                return groups

            self.worker.start(find, self._found, isolated=False)
        self._update()

    def write(self, folder: Path) -> None:
        chosen, result, form = self._chosen(), self._result, self.form.currentIndex()
        assert chosen
        groups, items = chosen

        def export(progress: Progress) -> None:
            with LocalWorkers(result.settings.threads) as workers:
                aligned, joined = form == _ALIGNED, form == _SUPERMATRIX
                export_sequences(
                    result, groups, items, folder, workers, progress, aligned=aligned, concatenate=joined
                )

        news = f"Wrote {counted(len(items), 'file')} to {folder}."
        if form == _SUPERMATRIX:
            command = f"iqtree2 -s {SUPERMATRIX} -p {PARTITIONS} -m LG+G4 -B 1000"
            news = (
                f"Wrote the supermatrix to {folder}. For a second opinion on the tree, run there:\n{command}"
            )
        self.outcome.clear()
        self.worker.start(export, lambda _: self.outcome.setText(news), isolated=False)

    def _found(self, groups: Groups) -> None:
        self._groups = groups
        self._update()

    def _chosen(self) -> tuple[Groups, list[int]] | None:
        if self.which.currentIndex() and self._listed:
            groups, chosen = self._listed
            if self.form.currentIndex() != _SUPERMATRIX:
                return groups, list(chosen)
            return groups, sorted(set(chosen).intersection(groups.single_copy(0).tolist()))
        found = self._groups
        return None if found is None else (found, found.single_copy(self.share.value() / 100).tolist())

    def _update(self) -> None:
        why_not, chosen = why_no_sequences(self._result), self._chosen()
        self.share.setEnabled(not self.which.currentIndex())
        self.start.setEnabled(bool(not why_not and chosen and chosen[1] and not self.worker.busy))
        if why_not or chosen is None:
            self.count.setText(why_not)
        elif not chosen[1]:
            self.count.setText("There is no such group." + " Ask for fewer species." * self.share.isEnabled())
        else:
            single = self.form.currentIndex() == _SUPERMATRIX or self.share.isEnabled()
            words = counted(len(chosen[1]), "single-copy group" if single else "group")
            self.count.setText(f"{words}, with {counted(int(chosen[0].counts[chosen[1]].sum()), 'protein')}.")

    def _ask_where(self) -> None:
        if folder := files.ask_folder(self, "Folder for the sequences"):
            earlier = earlier_exports(folder, self.form.currentIndex() == _SUPERMATRIX)
            if confirm_replacing(self, (folder / name for name in earlier)):
                self.write(folder)
