"""The dialog that exports a figure, with a preview painted by the code that writes the file."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QSpinBox,
    QWidget,
)

from paraphylo.figures.scene.scene import POINTS_PER_MM, Scene
from paraphylo.figures.scene.shapes import Texts
from paraphylo_gui.dialogs.files import ask_save
from paraphylo_gui.views.canvas import SceneView
from paraphylo_gui.views.figure_files import FIGURE_KINDS, export_scene, fits_an_image, pixel_size
from paraphylo_gui.views.painting import Drawing
from paraphylo_gui.widgets.basic import column, described, frame, note, row
from paraphylo_gui.workers import Worker

_WIDTHS = {
    "As drawn": 0.0,
    "One column (85 mm)": 85.0,
    "1½ columns (114 mm)": 114.0,
    "Full page (174 mm)": 174.0,
    "Custom": -1.0,
}
_SMALLEST_PRINT = 5.0


@dataclass
class _Choices:
    kind: str = "svg"
    dpi: int = 300
    dark: bool = False
    transparent: bool = False


_last = _Choices()


class ExportDialog(QDialog):
    """Asks for format and size, then for a file, and writes it on a worker. `exported` carries its path."""

    exported = Signal(object)

    def __init__(self, parent: QWidget | None, scene: Scene, name: str):
        super().__init__(parent)
        self.setWindowTitle("Export figure")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._scene, self._name, self._worker = scene, name, Worker(self)
        self._layouts, self._laid_out_for = Worker(self), 0.0
        self._as_drawn = self._drawing = drawing = Drawing(scene)
        self.preview = SceneView("Preview", largest_fit=2.5)
        self.preview.set_scene(drawing)
        self.summary = note()
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Save | QDialogButtonBox.StandardButton.Cancel
        )
        self.save = self.buttons.button(QDialogButtonBox.StandardButton.Save)
        self.save.setText("&Export…")
        for button in self.buttons.buttons():
            button.setIcon(QIcon())
        self.buttons.accepted.connect(self._ask_where)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self._worker.cancel)
        self.finished.connect(self._layouts.cancel)
        self._worker.busy_changed.connect(self._update)
        side = frame(column(self._form(), self.summary, None, self.buttons), "plain")
        side.setFixedWidth(290)
        self.setLayout(row(frame(column(self.preview, margin=1)), side, spacing=14, margin=12))
        self.resize(920, 560)
        self._apply_preset()
        self.kind.setFocus()

    def _form(self) -> QFormLayout:
        self.kind = described(
            QComboBox(), "Format", "SVG and PDF stay sharp at any size and keep text editable."
        )
        for suffix, words in FIGURE_KINDS.items():
            self.kind.addItem(words, suffix)
        self.kind.setCurrentIndex(self.kind.findData(_last.kind))
        self.preset = described(QComboBox(), "Size", "Widths that journals commonly ask for.")
        self.preset.addItems(list(_WIDTHS))
        self.width_mm = described(
            QDoubleSpinBox(minimum=5, maximum=20_000, decimals=1, suffix=" mm"), "Width"
        )
        self.width_mm.setKeyboardTracking(False)
        self.dpi = described(QSpinBox(minimum=36, maximum=2400, singleStep=50, suffix=" DPI"), "Resolution")
        self.dpi.setValue(_last.dpi)
        self.dark = described(QCheckBox("Light on &dark, for slides"), "Light on dark")
        self.transparent = described(QCheckBox("&No background"), "No background")
        self.dark.setChecked(_last.dark)
        self.transparent.setChecked(_last.transparent)
        form = QFormLayout()
        form.addRow("&Format", self.kind)
        form.addRow("&Size", self.preset)
        form.addRow("&Width", self.width_mm)
        form.addRow("&Resolution", self.dpi)
        form.addRow(self.dark)
        form.addRow(self.transparent)
        self.preset.currentIndexChanged.connect(self._apply_preset)
        self.width_mm.valueChanged.connect(lambda: self.preset.setCurrentText("Custom"))
        for changed in (
            self.kind.currentIndexChanged,
            self.width_mm.valueChanged,
            self.dpi.valueChanged,
            self.dark.toggled,
        ):
            changed.connect(self._update)
        return form

    def _apply_preset(self) -> None:
        if (width := _WIDTHS[self.preset.currentText()]) >= 0:
            self.width_mm.blockSignals(True)
            self.width_mm.setValue(width or self._as_drawn.index.page.width / POINTS_PER_MM)
            self.width_mm.blockSignals(False)
        self._update()

    def _lay_out(self) -> None:
        """Lay the figure out again for the chosen width, if it can be and has not been."""
        scene, natural = self._scene, self.preset.currentIndex() == 0
        width = 0.0 if natural or scene.at_width is None else self.width_mm.value()
        if width == self._laid_out_for:
            return
        self._laid_out_for = width
        if width:
            self._layouts.start(lambda _: Drawing(scene.for_width(width)), self._show, isolated=False)
        else:
            self._layouts.cancel()
            self._show(self._as_drawn)

    def _show(self, drawing: Drawing) -> None:
        self._drawing = drawing
        self.preview.set_scene(drawing)
        self._update()

    def _update(self) -> None:
        self._lay_out()
        width, raster = self.width_mm.value(), self.kind.currentData() == "png"
        page, batches = self._drawing.index.page, self._drawing.scene.batches
        pixels = pixel_size(page, width, self.dpi.value())
        possible = not raster or fits_an_image(*pixels)
        lines = [f"{width:,.0f} × {width * page.height / page.width:,.0f} mm"]
        if raster:
            lines.append(f"{pixels[0]:,} × {pixels[1]:,} pixels")
        if sizes := [batch.size for batch in batches if isinstance(batch, Texts)]:
            smallest = min(sizes) * width * POINTS_PER_MM / page.width
            lines.append(
                f"Smallest text: {smallest:.1f} pt" + ", hard to read in print" * (smallest < _SMALLEST_PRINT)
            )
            if smallest < _SMALLEST_PRINT and self._laid_out_for:
                lines.append("Choose a wider page, or make room: abbreviate the genus, or show fewer traits.")
        if not possible:
            lines.append(
                "That is too large for an image. Lower the width or the resolution, or choose SVG or PDF."
            )
        waiting = "Writing…" if self._worker.busy else "Laying out…" if self._layouts.busy else ""
        self.summary.setText(waiting or "\n".join(lines))
        self.dpi.setEnabled(raster)
        self.save.setEnabled(possible and not waiting)
        self.preview.force_theme(self.dark.isChecked())

    def _ask_where(self) -> None:
        kind = self.kind.currentData()
        if path := ask_save(self, "Export figure", self._name, {f".{kind}": FIGURE_KINDS[kind]}):
            self.write(path)

    def write(self, path: Path) -> None:
        """Export to `path` with the chosen size, and close when it is written."""
        width = self.width_mm.value()
        # What the preview shows is written as it is.
        scene = self._scene if self._layouts.busy else replace(self._drawing.scene, at_width=None)
        chosen = _Choices(
            self.kind.currentData(), self.dpi.value(), self.dark.isChecked(), self.transparent.isChecked()
        )
        vars(_last).update(asdict(chosen))

        def written(_: object) -> None:
            self.exported.emit(path)
            self.accept()

        self._worker.start(
            lambda _: export_scene(
                scene, path, width, chosen.dpi, dark=chosen.dark, transparent=chosen.transparent
            ),
            written,
            isolated=False,
        )


def open_export_dialog(parent: QWidget | None, scene: Scene, name: str) -> ExportDialog:
    """Open the dialog and return at once. `name` is the stem of the suggested file name."""
    dialog = ExportDialog(parent, scene, name)
    dialog.open()
    return dialog
