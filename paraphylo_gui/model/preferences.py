"""What the window remembers between starts, in one versioned JSON file. No Qt here."""

from __future__ import annotations

import json
import logging
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, ClassVar

from paraphylo.errors import InputError, OutputError
from paraphylo.files import user_dir, write_text, writing_to
from paraphylo.settings import OF_THIS_COMPUTER, Settings

log = logging.getLogger(__name__)
VERSION = 1
MAX_RECENT = 10


@dataclass
class Preferences:
    folder_override: ClassVar[Path | None] = None
    """Set by the self-test, which must leave the user's own state alone."""

    theme: str = "system"
    geometry: str = ""
    folder: str = ""
    recent: list[str] = field(default_factory=list)
    computer: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def load(cls) -> Preferences:
        """The saved preferences. Whatever is missing, damaged or of another version gets its default."""
        preferences = cls()
        try:
            saved = json.loads(_path().read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return preferences
        if isinstance(saved, dict) and saved.get("version") == VERSION:
            for spec in fields(cls):
                if isinstance(saved.get(spec.name), type(getattr(preferences, spec.name))):
                    setattr(preferences, spec.name, saved[spec.name])
        preferences.recent = [name for name in preferences.recent if isinstance(name, str)]
        return preferences

    @classmethod
    def update(cls, **values: object) -> None:
        """Change some preferences on disk, keeping what another window has saved meanwhile."""
        try:
            with writing_to(_path()):
                _path().parent.mkdir(parents=True, exist_ok=True)
            write_text(_path(), json.dumps({"version": VERSION, **asdict(cls.load()), **values}, indent=1))
        except OutputError as error:
            log.warning("Preferences were not saved: %s", error)


def remember_recent(path: Path) -> None:
    name = str(path.absolute())
    Preferences.update(recent=list(dict.fromkeys([name, *Preferences.load().recent]))[:MAX_RECENT])


def remember_computer(settings: Settings) -> None:
    """Keep the settings that belong to this computer, not to a project, such as where DIAMOND is."""
    values = {name: getattr(settings, name) for name in sorted(OF_THIS_COMPUTER)}
    if values != Preferences.load().computer:
        Preferences.update(computer=values)


def on_this_computer(settings: Settings) -> Settings:
    """`settings` with those that `remember_computer` kept, so that a project names no program or cluster."""
    kept, defaults = Preferences.load().computer, Settings()
    for name in OF_THIS_COMPUTER:
        settings = replace(settings, **{name: getattr(defaults, name)})
        with suppress(InputError):
            settings = replace(settings, **{name: kept.get(name, getattr(defaults, name))})
    return settings


def state_folder() -> Path:
    return Preferences.folder_override or user_dir("state")


def _path() -> Path:
    return state_folder() / "preferences.json"
