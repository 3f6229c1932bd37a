"""Saving and opening a project."""

from __future__ import annotations

import json
import tokenize
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np

from paraphylo import limits
from paraphylo.errors import InputError, LimitError
from paraphylo.files import PathLike, atomic_bytes
from paraphylo.model.curation import Curation
from paraphylo.model.dataset import Dataset
from paraphylo.model.result import Result
from paraphylo.progress import Progress
from paraphylo.project.codec import Decoder, Encoder
from paraphylo.settings import Settings
from paraphylo.version import __version__

FORMAT_VERSION = 2
"""Version 2 adds fields and keeps long texts in arrays, so a file of version 1 reads as one of version 2."""
_HEADER, _DOCUMENT = "paraphylo.json", "project.json"
_NAME_AT = 30
"""Where a zip archive has the name of its first member."""
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    LookupError,
    TypeError,
    ValueError,
    # NumPy parses an array's header as Python, before the archive's checksum is seen.
    SyntaxError,
    tokenize.TokenError,
)


@dataclass(frozen=True, eq=False)
class Project:
    """`settings` and `curation` are for the next run; `result` carries those that it was made with."""

    dataset: Dataset
    settings: Settings = field(default_factory=Settings)
    curation: Curation = field(default_factory=Curation)
    result: Result | None = None
    styles: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, result: Result, styles: dict[str, Any] | None = None) -> Project:
        return cls(result.dataset, result.settings, result.curation, result, styles or {})


def is_project(path: PathLike) -> bool:
    """By its first bytes, or by its extension, so that a damaged project is reported as one."""
    try:
        with Path(path).open("rb") as handle:
            start = handle.read(_NAME_AT + len(_HEADER))
    except OSError:
        return False
    return start[_NAME_AT:] == _HEADER.encode() or Path(path).suffix.lower() == ".paraphylo"


def save_project(path: PathLike, project: Project, progress: Progress | None = None) -> None:
    """Write atomically. The same project gives the same bytes."""
    progress = progress or Progress()
    progress.stage("Saving the project")
    encoder = Encoder()
    document = encoder.encode(project)
    header = {"format": "paraphylo", "format_version": FORMAT_VERSION, "written_by": __version__}
    progress.stage("Saving the project", sum(array.nbytes for array in encoder.arrays))
    with (
        atomic_bytes(path) as out,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name, content in ((_HEADER, header), (_DOCUMENT, document)):
            with archive.open(name, "w", force_zip64=True) as member:
                member.write(json.dumps(content, allow_nan=False).encode())
        for number, array in enumerate(encoder.arrays):
            with archive.open(_array_name(number), "w", force_zip64=True) as member:
                np.lib.format.write_array(_Counted(member, progress), array, allow_pickle=False)  # type: ignore


def open_project(path: PathLike, progress: Progress | None = None) -> Project:
    """Read a project that this or any earlier release saved. It needs no other file and solves nothing."""
    progress = progress or Progress()
    try:
        handle = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(
            f"Cannot open this project ({error.strerror}).", "Check its name and permissions.", str(path)
        ) from error
    try:
        with handle, zipfile.ZipFile(handle) as archive:
            return _read(archive, str(path), progress)
    except _DAMAGE as error:
        raise InputError(
            "This is not a whole ParaPhylo project: it is damaged, cut short or another kind of file.",
            "Copy it again from where it was saved, or open a backup.",
            str(path),
        ) from error


def open_result(path: PathLike) -> Result:
    """The result that a project file holds."""
    result = open_project(path).result
    if result is None:
        raise InputError("This project was saved before any run.", "Run it, and save it again.", str(path))
    return result


def _read(archive: zipfile.ZipFile, name: str, progress: Progress) -> Project:
    size = sum(member.file_size for member in archive.infolist())
    if size > limits.MAX_FILE_BYTES:
        cause = f"This project unpacks to more than the limit of {limits.MAX_FILE_BYTES >> 30} GiB."
        raise LimitError(cause, "Analyse fewer species at once.", name)
    progress.stage("Opening the project", size)
    header = json.loads(archive.read(_HEADER))
    if header["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"This project was saved by a newer ParaPhylo ({header.get('written_by')}), in format "
            f"{header['format_version']}; this one reads up to format {FORMAT_VERSION}.",
            "Update ParaPhylo to open it.",
            name,
        )

    def read_array(number: int) -> np.ndarray:
        with archive.open(_array_name(number)) as member:
            return np.lib.format.read_array(_Counted(member, progress), allow_pickle=False)  # type: ignore

    document = json.loads(archive.read(_DOCUMENT))
    return Decoder(document, read_array).decode(Project, document)


def _array_name(number: int) -> str:
    return f"arrays/{number}.npy"


class _Counted:
    """A stream that advances a progress handle, so that one large array cannot delay a cancellation."""

    def __init__(self, stream: IO[bytes], progress: Progress):
        self._stream, self._progress = stream, progress

    def read(self, size: int) -> bytes:
        self._progress.advance(size)
        return self._stream.read(size)

    def write(self, data: bytes) -> None:
        self._progress.advance(len(data))
        self._stream.write(data)
