"""The user's word on what a file is, which overrules what it was taken for."""

from __future__ import annotations

from pathlib import Path, PurePath

from paraphylo.errors import InputError
from paraphylo.formats.report import listed, shown
from paraphylo.formats.text.decoding import mend
from paraphylo.model.dataset import READ_AS


class Overruling:
    """A file may be named by its path in any spelling, or by its name alone."""

    def __init__(self, read_as: tuple[tuple[str, str], ...] = ()):
        for _, choice in read_as:
            if choice not in READ_AS:
                raise InputError(f"A file cannot be read as {shown(choice)}.", f"Give {listed(READ_AS, 20)}.")
        self._choices = {PurePath(mend(str(name))): choice for name, choice in read_as}
        self._whole = {Path(name).absolute(): name for name in self._choices}
        self._unused = set(self._choices)

    def of(self, path: PurePath) -> str | None:
        if not self._choices:
            return None
        name = self._whole.get(Path(path).absolute(), PurePath(path.name))
        self._unused.discard(name)
        return self._choices.get(name)

    def check_all_used(self) -> None:
        for name in sorted(self._unused):
            raise InputError(
                "This file is not among the input.", "Check the name given to --read-as.", str(name)
            )
