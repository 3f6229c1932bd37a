"""The system's file dialogs, starting in the folder that was used last."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from paraphylo_gui.dialogs.question import confirm_replacing
from paraphylo_gui.model.preferences import Preferences

ANY_FILE = "All files (*)"

TREE_KINDS = {".nwk": "Newick", ".nex": "Nexus", ".xml": "phyloXML"}
TABLE_KINDS = {".tsv": "Tab-separated table", ".csv": "Comma-separated table"}


def ask_open(parent: QWidget, title: str, filters: str = ANY_FILE) -> Path | None:
    return _remembered(QFileDialog.getOpenFileName(parent, title, _folder(), filters)[0])


def ask_open_many(parent: QWidget, title: str, filters: str = ANY_FILE) -> list[Path]:
    names = QFileDialog.getOpenFileNames(parent, title, _folder(), filters)[0]
    _remembered(names[0] if names else "")
    return [Path(name) for name in names]


def ask_folder(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, _folder()))


def ask_save(parent: QWidget, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
    """A path to write, which ends in one of the suffixes of `kinds`, such as ``{".svg": "SVG drawing"}``."""
    filters = {f"{words} (*{suffix})": suffix for suffix, words in kinds.items()}
    suggestion = Path(_folder(), re.sub(r'[<>:"/\\|?*]', "_", stem) + next(iter(kinds)))
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(suggestion), ";;".join(filters))
    path = _remembered(name)
    if path is None or path.suffix.lower() in kinds:
        return path
    # The dialog asked about replacing the name as typed, not this one.
    path = path.with_name(path.name + filters.get(chosen, next(iter(kinds))))
    return path if confirm_replacing(parent, [path]) else None


def _folder() -> str:
    folder = Preferences.load().folder
    return folder if folder and Path(folder).is_dir() else str(Path.home())


def _remembered(name: str) -> Path | None:
    if not name:
        return None
    Preferences.update(folder=str(Path(name).parent))
    return Path(name)
