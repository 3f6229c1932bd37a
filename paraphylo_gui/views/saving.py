"""The one way in which a table or a tree is exported, from a menu or from a button of a page."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import QCoreApplication
from PySide6.QtGui import QStatusTipEvent
from PySide6.QtWidgets import QWidget

from paraphylo.files import write_text
from paraphylo.model.result import Result
from paraphylo_gui.dialogs.files import TABLE_KINDS, TREE_KINDS, ask_save
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.base import Table
from paraphylo_gui.workers import Worker


def result_table(name: str, result: Result) -> Table:
    """The ``branches``, ``roots`` or ``transfers`` of the result folder. Its module loads on a worker."""

    def make() -> tuple[Sequence[str], Iterable[Sequence[object]]]:
        from paraphylo.output.tables import branches_table, roots_table, transfers_table

        return {"branches": branches_table, "roots": roots_table, "transfers": transfers_table}[name](result)

    return Table(name, make)


def save_table(parent: QWidget, table: Table | None, path: Path | None = None) -> None:
    """Without `path`, ask for one."""
    if table and (path := path or ask_save(parent, "Export the table", table.name, TABLE_KINDS)):

        def write(path: Path) -> None:
            from paraphylo.formats.text.tables import write_table

            write_table(path, *table.make())

        write_in_background(parent, path, write)


def save_tree(parent: QWidget, name: str, text: Callable[[str], str], path: Path | None = None) -> None:
    """`text` gives the tree as ``newick``, ``nexus`` or ``phyloxml``."""
    if path := path or ask_save(parent, "Export the tree", name, TREE_KINDS):
        kind = TREE_KINDS[path.suffix.lower()].lower()
        write_in_background(parent, path, lambda path: write_text(path, text(kind).rstrip() + "\n"))


def save_species_tree(parent: QWidget, state: AppState, path: Path | None = None) -> None:
    """The tree as it is drawn: in its order, with its display names, lengths or consensus."""
    result, style = state.result, state.styles.get("tree")

    def text(kind: str) -> str:
        from paraphylo.figures.species_tree.as_text import styled_tree_text
        from paraphylo.figures.tree_style import TreeStyle

        assert result
        return styled_tree_text(result, TreeStyle.from_json(style), kind)

    if result and result.fit:
        save_tree(parent, "species_tree", text, path)


def write_in_background(parent: QWidget, path: Path, write: Callable[[Path], object]) -> None:
    """For a write of a second or so. The status bar says when it is done."""

    def done(_: object) -> None:
        tell(parent, f"Wrote {path}")
        worker.deleteLater()

    # A worker of its own: a shared one would drop the error of a write that a later one overtakes.
    worker = Worker(parent)
    worker.start(lambda _: write(path), done, isolated=False)


def tell(widget: QWidget, news: str) -> None:
    """Show `news` in the status bar of the window that holds `widget`."""
    QCoreApplication.sendEvent(widget.window(), QStatusTipEvent(news))
