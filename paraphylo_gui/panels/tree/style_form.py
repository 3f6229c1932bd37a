"""The controls for the look of the species tree."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from PySide6.QtGui import QFontDatabase, QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QGridLayout, QLayout, QWidget

from paraphylo.figures.scene.display_names import match_names
from paraphylo.figures.tree_style import BOUNDS, LABELS, TreeStyle
from paraphylo.model.result import Result
from paraphylo.words import counted, listing
from paraphylo_gui.dialogs.files import ask_open
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.tree.styling import restyle, tree_style
from paraphylo_gui.widgets.basic import button, column, described, heading, label, note, row, scrolling
from paraphylo_gui.workers import Worker

_FONTS = {"Sans serif (Arial)": "sans-serif", "Serif (Times)": "serif", "Monospace (Courier)": "monospace"}
_NEEDS_SCORES = "Needs search scores or gene trees with lengths in the input."
_NEEDS_BOOTSTRAP = "Needs a run with bootstrap replicates."
_COUNTS = ("gains", "duplications", "losses", "confirmed", "genes")
_KEPT_BY_RESET = ("names", "clades", "hidden", "traits")
_LABEL_BOXES = {
    "confidence": ("Confidence", "How sure it is that more families are for the branch than for any rival."),
    "support": (
        "Triple support",
        "s_v: how much of what the families say about trios of species agrees with the branch. It is no "
        "probability, and can be high on a doubtful branch.",
    ),
    "bootstrap": ("Bootstrap %", f"The share of resampled trees that have the branch. {_NEEDS_BOOTSTRAP}"),
    "paralogs": ("Paralog families", "Families whose duplications are for : against the branch."),
    "gains": ("Gains", "Groups of genes that arose on the branch."),
    "duplications": ("Duplications", "Gene duplications on the branch."),
    "confirmed": ("Kept duplications", "Duplications of which some species still has both copies."),
    "losses": ("Losses", "Gene losses on the branch."),
    "genes": ("Number of genes", "The genes that each ancestor had, and that each species has."),
    "length": ("Length", f"The branch's length. {_NEEDS_SCORES}"),
}


class StyleForm(QWidget):
    """Each control in `controls` is named after the field of `TreeStyle` that it sets."""

    def __init__(self, state: AppState):
        super().__init__()
        self._state, self._worker, self._showing = state, Worker(self), False
        self.controls: dict[str, Any] = {}
        self.labels = {kind: self._label_box(kind) for kind in LABELS}
        self.names_note = note()
        self.names_note.hide()
        self.clear_names = button(
            "Clear", lambda: self.change("clear the names", names={}), "Show the names of the input.", "small"
        )
        reset_tip = "Go back to the default look. Names, clades and traits stay."
        self.reset = button("Reset style", self._reset, reset_tip, "small")
        table_tip = "Read a table of two columns: the species, and the name to show for it."
        sections = column(
            self._tree_section(),
            _section("Numbers on branches"),
            _two_columns(*(box for kind, box in self.labels.items() if kind not in _COUNTS)),
            _section("Gene counts"),
            _two_columns(*(self.labels[kind] for kind in _COUNTS)),
            _section("Marks"),
            _two_columns(
                self._switch(
                    "verdicts", "Paralog verdicts", "Whether the paralogs alone agree with each branch."
                ),
                self._switch("root", "Root support", "The root's support, and where else it may lie."),
                self._switch("legend", "Key", "Explain the marks and colours under the tree."),
                self._switch("caption", "Caption", "Say under the tree what it is and what its numbers are."),
            ),
            _section("Names"),
            self._names_section(),
            row(button("Names from a table…", self._ask_names, table_tip, "small"), self.clear_names, None),
            self.names_note,
            None,
            row(None, self.reset),
            spacing=6,
            margin=2,
        )
        self.setLayout(column(scrolling(sections)))

    def _tree_section(self) -> QLayout:
        layouts = {"Rectangular": "rectangular", "Circular": "circular", "Unrooted": "unrooted"}
        orders = {"Large clades last": "down", "Large clades first": "up", "Not ladderised": "off"}
        sizes = {"width": "Width", "spacing": "Spacing", "line_width": "Lines"}
        weak = self._number("collapse_below", "Confidence to collapse below", 0.05, decimals=2)
        weak.setSpecialValueText("Off")
        switches = _two_columns(
            self._switch(
                "lengths", "Lengths to scale", f"Draw branch lengths, with a scale bar. {_NEEDS_SCORES}"
            ),
            self._switch("align", "Line up the names", "With lengths to scale, set all names in one column."),
            self._switch(
                "consensus", "Bootstrap consensus", f"Draw the majority-rule tree instead. {_NEEDS_BOOTSTRAP}"
            ),
        )
        return column(
            row(self._choice("layout", "Layout", layouts), self._choice("ladderise", "Ladderise", orders)),
            row(*(self._number(field, name, 0.1, f"{name} ×") for field, name in sizes.items()), spacing=4),
            switches,
            row(label("Collapse below a confidence of", wrap=False), weak, None),
        )

    def _names_section(self) -> QLayout:
        size = self._number("font_size", "Font size", 0.5)
        size.setSuffix(" pt")
        fonts = row(self._choice("font", "Font", _FONTS), size)
        fonts.setStretch(0, 1)
        switches = _two_columns(
            self._switch("italic", "Italic", "Set genus and epithet in italics, as journals do."),
            self._switch("spaces", "Show _ as a space", "Write Mus_musculus as Mus musculus."),
            self._switch("short", "Abbreviate the genus", "Write Mus musculus as M. musculus."),
        )
        return column(fonts, switches)

    def _switch(self, field: str, text: str, tip: str) -> QCheckBox:
        box = self.controls[field] = described(QCheckBox(text), text, tip)
        box.toggled.connect(lambda on: self.change(_switched(text, on), **{field: on}))
        return box

    def _label_box(self, kind: str) -> QCheckBox:
        text, tip = _LABEL_BOXES[kind]
        box = described(QCheckBox(text), text, tip)
        box.toggled.connect(
            lambda on: self.change(_switched(text, on), labels=tuple({*self._style().labels} ^ {kind}))
        )
        return box

    def _choice(self, field: str, name: str, choices: Mapping[str, str]) -> QComboBox:
        box = self.controls[field] = described(QComboBox(minimumContentsLength=8), name, name)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for text, value in choices.items():
            box.addItem(text, value)
        box.currentIndexChanged.connect(
            lambda: self.change(f"choose “{box.currentText()}”", **{field: box.currentData()})
        )
        return box

    def _number(
        self, field: str, name: str, step: float, prefix: str = "", decimals: int = 1
    ) -> QDoubleSpinBox:
        box = QDoubleSpinBox(decimals=decimals, singleStep=step, prefix=prefix)
        box.setKeyboardTracking(False)
        box.setRange(*BOUNDS[field])
        box.valueChanged.connect(
            lambda value: self.change(f"change the {name.lower()}", field, **{field: round(value, decimals)})
        )
        box.setMinimumWidth(80)
        self.controls[field] = box
        return described(box, name, name)

    def _style(self) -> TreeStyle:
        return tree_style(self._state)

    def change(self, action: str, merge: str = "", **values: Any) -> None:
        if not self._showing:
            restyle(self._state, action, merge, **values)

    def show_style(self, style: TreeStyle, result: Result) -> None:
        """Set the controls. Those that `result` has no data for are off and disabled."""
        has_lengths = result.branches is not None and result.branches.length is not None
        possible = dict.fromkeys(("lengths", "length"), has_lengths)
        possible |= dict.fromkeys(("consensus", "bootstrap"), result.bootstrap is not None)
        rooted = style.layout != "unrooted"
        possible |= dict.fromkeys(_COUNTS, rooted and not (style.consensus and result.bootstrap))
        possible |= {"align": has_lengths and style.lengths and rooted, "spacing": rooted}
        self._showing = True
        for field, control in {**self.controls, **self.labels}.items():
            value = field in style.labels if field in self.labels else getattr(style, field)
            control.setEnabled(possible.get(field, True))
            if isinstance(control, QCheckBox):
                control.setChecked(value and possible.get(field, True))
            elif isinstance(control, QComboBox):
                if control.findData(value) < 0:
                    control.addItem(str(value), value)
                control.setCurrentIndex(control.findData(value))
            else:
                control.setValue(value)
        self._showing = False
        self.clear_names.setEnabled(bool(style.names))

    def showEvent(self, event: QShowEvent) -> None:
        """List the installed fonts only now: there can be thousands."""
        fonts = self.controls["font"]
        listed_already = {fonts.itemData(at) for at in range(fonts.count())}
        for family in QFontDatabase.families():
            if family not in listed_already and not QFontDatabase.isPrivateFamily(family):
                fonts.addItem(family, family)
        super().showEvent(event)

    def _reset(self) -> None:
        default = TreeStyle()
        names = [spec.name for spec in fields(default) if spec.name not in _KEPT_BY_RESET]
        self.change("reset the style", **{name: getattr(default, name) for name in names})

    def _ask_names(self) -> None:
        if path := ask_open(self, "Open a table of display names"):
            self.load_names(path)

    def load_names(self, path: Path) -> None:
        species = self._state.result.genes.species if self._state.result else ()

        def read(_: object) -> tuple[dict[str, str], list[str]]:
            from paraphylo.formats.text.tables import read_name_table

            return match_names(read_name_table(path), species, path.name)

        def apply(found: tuple[dict[str, str], list[str]]) -> None:
            names, unknown = found
            self.change(f"add the names of {path.name}", names={**self._style().names, **names})
            rest = f" Not among the species: {listing(unknown)}." if unknown else ""
            self.names_note.setText(f"{counted(len(names), 'name')} read from {path.name}.{rest}")
            self.names_note.show()

        self._worker.start(read, apply, isolated=False)


def _switched(text: str, on: bool) -> str:
    return f"turn {'on' if on else 'off'} “{text}”"


def _section(title: str) -> QWidget:
    widget = heading(title, 1.0)
    widget.setContentsMargins(0, 10, 0, 0)
    return widget


def _two_columns(*widgets: QWidget) -> QLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(4)
    for at, widget in enumerate(widgets):
        grid.addWidget(widget, at // 2, at % 2)
    for at in range(2):
        grid.setColumnStretch(at, 1)
    return grid
