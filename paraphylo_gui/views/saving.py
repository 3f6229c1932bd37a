"""Asking where a table or a tree should go, and writing it on a worker."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from PySide6.QtWidgets import QWidget

from paraphylo.files import write_text
from paraphylo.model.result import Result
from paraphylo_gui.dialogs.files import TABLE_KINDS, TREE_KINDS, ask_save
from paraphylo_gui.panels.base import Table
from paraphylo_gui.workers import Worker


def result_table(name: str, result: Result) -> Table:
    """The ``branches``, ``roots`` or ``transfers`` of the result folder. Its module loads on a worker."""

    def make() -> tuple[Sequence[str], Iterable[Sequence[object]]]:
        from paraphylo.output.tables import branches_table, roots_table, transfers_table

        return {"branches": branches_table, "roots": roots_table, "transfers": transfers_table}[name](result)

    return Table(name, make)


def save_table(parent: QWidget, table: Table | None) -> None:
    if table and (path := ask_save(parent, "Export table", table.name, TABLE_KINDS)):

        def write() -> None:
            from paraphylo.formats.text.tables import write_table

            write_table(path, *table.make())

        _in_background(parent, write)


def save_tree(parent: QWidget, name: str, text: Callable[[str], str]) -> None:
    """`text` gives the tree as ``newick``, ``nexus`` or ``phyloxml``."""
    if path := ask_save(parent, "Export tree", name, TREE_KINDS):
        _in_background(parent, lambda: write_text(path, text(TREE_KINDS[path.suffix.lower()].lower())))


def _in_background(parent: QWidget, write: Callable[[], None]) -> None:
    # A worker of its own: a shared one would drop the error of a write that a later one overtakes.
    worker = Worker(parent)
    worker.start(lambda _: write(), lambda _: worker.deleteLater(), isolated=False)
