"""Make the manual's screenshots from the example: ``python docs/images/make.py``. It needs no display."""

import os
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

import paraphylo
from paraphylo.project import Project
from paraphylo_gui.dialogs.importing import ImportDialog
from paraphylo_gui.model.preferences import Preferences
from paraphylo_gui.model.selection import Page
from paraphylo_gui.self_test import wait_until
from paraphylo_gui.shell.qt_application import Application
from paraphylo_gui.shell.window import MainWindow
from paraphylo_gui.workers import running_jobs

HERE = Path(__file__).parent


def settle() -> None:
    wait_until(lambda: not running_jobs())


def photograph(widget: QWidget, name: str) -> None:
    settle()
    path = HERE / f"{name}.png"
    widget.grab().save(str(path))
    with Image.open(path) as full:
        small = full.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, 2, dither=Image.Dither.NONE)
    small.save(path, optimize=True)


def walk(window: MainWindow) -> None:
    result = paraphylo.analyse(paraphylo.load([paraphylo.example_path()]))
    assert result.fit
    state = window.state
    window.documents.show(Project.of(result))
    sisters = frozenset(s for s, name in enumerate(result.genes.species) if name.startswith("Somniococcus"))
    state.select_branch(result.fit.tree.clusters()[sisters])
    photograph(window, "window")

    state.show_page(Page.DATA)
    photograph(window, "data")

    state.select_family(11)
    settle()
    window.pages.current.details.choice.setCurrentIndex(1)
    window.pages.current.details.edits.selectRow(0)
    photograph(window, "family")

    window.commands["options"].trigger()
    dialog = window.findChild(ImportDialog)
    dialog.resize(1000, 600)
    wait_until(dialog.confirm.isEnabled)
    dialog.species.topLevelItem(5).setCheckState(0, Qt.CheckState.Unchecked)
    photograph(dialog, "import")


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ.setdefault("QT_SCALE_FACTOR", "1.5")
    application = Application()
    with tempfile.TemporaryDirectory() as private:
        Preferences.folder_override = Path(private)
        main = MainWindow()
        main.appearance.choose("light")
        main.resize(1280, 720)
        main.show()
        walk(main)
        main.close_without_asking()
