"""From the paths that the user gave to the files in them: folders, zip and tar archives, and workbooks."""

from __future__ import annotations

import os
import shutil
import stat
import tarfile
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path, PurePath, PurePosixPath
from typing import IO

from paraphylo import limits
from paraphylo.errors import InputError
from paraphylo.files import PathLike, writing_to
from paraphylo.formats.folders.overruling import Overruling
from paraphylo.formats.folders.result_folders import without_by_products
from paraphylo.formats.report import Report
from paraphylo.formats.species.naming import is_sequence_name
from paraphylo.formats.text.decoding import mend
from paraphylo.formats.text.input_file import InputFile, reading
from paraphylo.formats.text.workbooks import is_workbook, sheets
from paraphylo.progress import Progress

_OPEN_ZIPS = 8
HIDDEN = "hidden file"
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_TAR_MARK = slice(257, 262)


@contextmanager
def open_inputs(
    paths: Sequence[PathLike], report: Report, progress: Progress, choices: Overruling | None = None
) -> Iterator[list[InputFile]]:
    """The files at or under `paths`, each once and sorted by name. They can be read inside the block."""
    with ExitStack() as stack:
        finder = _Finder(stack, report, progress, choices or Overruling())
        # Files first, so that one that is also in a chosen folder still counts as chosen by name.
        ordered = sorted((Path(path) for path in paths), key=lambda path: (os.path.isdir(path), str(path)))  # noqa: PTH112
        found = [file for path in ordered for file in finder.on_disk(path)]
        yield sorted(finder.expanded(found, 0), key=lambda file: file.name)


@contextmanager
def open_file(
    path: PathLike, report: Report | None = None, progress: Progress | None = None
) -> Iterator[InputFile]:
    """The one file at `path`, which may be packed or a workbook's only filled sheet."""
    with open_inputs([path], report or Report(), progress or Progress()) as files:
        filled = [file for file in files if file.start(1)] or files
        if len(filled) != 1:
            raise InputError(
                f"One file is needed here, and this holds {len(filled)}.", "Choose one.", str(path)
            )
        yield filled[0]


def plain_file(path: Path, progress: Progress | None = None) -> InputFile:
    """The file at `path` as it is, even if it is an archive."""
    name, size = PurePath(mend(str(path))), path.stat().st_size
    return InputFile(name, size, lambda: path.open("rb"), True, name, Report(), progress or Progress())


def is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.casefold() in ("__macosx", "thumbs.db", "desktop.ini")


class _Finder:
    def __init__(self, stack: ExitStack, report: Report, progress: Progress, choices: Overruling):
        self.stack, self.report, self.progress, self.choices = stack, report, progress, choices
        self._zips: dict[Path, zipfile.ZipFile] = {}
        stack.callback(self._close_zips, 0)
        self.seen: set[Path] = set()
        self.count = self.unpacked_bytes = 0

    def on_disk(self, given: Path) -> Iterator[InputFile]:
        waiting, top = [(given, True)], PurePath(mend(str(given)))
        while waiting:
            path, named = waiting.pop()
            name = mend(str(path))
            self._count(name)
            if self._is_skipped(PurePath(name)):
                continue
            with reading(name):
                if not (named or is_sequence_name(path.name) or path.exists()):
                    self.report.skip(name, "a link that leads nowhere")
                    continue
                status = path.stat()
                is_folder = stat.S_ISDIR(status.st_mode)
                # Links to one file under two names are two species; a folder seen again is a loop.
                identity = path.resolve() if is_folder else path.parent.resolve() / path.name
                if identity in self.seen:
                    continue
                self.seen.add(identity)
                if is_folder:
                    waiting.extend((entry, False) for entry in self._visible(path))
                elif is_hidden(path.name) and (not named or path.name.startswith(("._", ".DS_"))):
                    self.report.skip(name, HIDDEN)
                elif stat.S_ISREG(status.st_mode):
                    yield self._file(PurePath(name), path, named, top)
                elif named and stat.S_ISFIFO(status.st_mode):
                    with path.open("rb") as pipe:
                        yield self._file(PurePath(name), self._stored(_blocks_of(pipe), name), named, top)
                else:
                    self.report.skip(name, "not a regular file")

    def expanded(self, files: list[InputFile], depth: int) -> Iterator[InputFile]:
        """`files`, with each archive replaced by its members."""
        for file in without_by_products(files, self.report, lambda path: bool(self.choices.of(path))):
            self.progress.check()
            limits.check_file(file.size, file.name)
            start = file.start(512)
            is_zip = start.startswith(_ZIP_MARKS)
            if file.path.suffix == ".paraphylo" or not (is_zip or start[_TAR_MARK] == b"ustar"):
                yield file
                continue
            limits.check_archive_depth(depth + 1, file.name)
            with _unpacking(file):
                members = list(self._zip_members(file, depth) if is_zip else self._tar_members(file))
            if len(members) == 1:
                members = [replace(members[0], named=file.named)]
            if not members:
                self.report.skip(file.name, "empty")
            yield from self.expanded(members, depth + 1)

    def _visible(self, folder: Path) -> Iterator[Path]:
        for entry in sorted(folder.iterdir(), reverse=True):
            if is_hidden(entry.name):
                self.report.skip(mend(str(entry)), HIDDEN)
            else:
                yield entry

    def _zip_members(self, file: InputFile, depth: int) -> Iterator[InputFile]:
        with file.open_raw() as raw:
            is_plain = not depth and raw.read(4).startswith(_ZIP_MARKS)
            place = Path(raw.name) if is_plain else self._stored(file.blocks(), file.name)
        archive = self._zip(place)
        if is_workbook(archive):
            with place.open("rb") as raw:
                for title, lines in sheets(raw, file):
                    if not self._is_skipped(file.path / title):
                        yield self._file(file.path / title, self._stored(lines, file.name), False, file.top)
            return
        for member in archive.infolist():
            if not member.is_dir() and (path := self._member_path(file, _zip_name(member))):
                if member.flag_bits & 1:
                    raise file.error("The archive is protected by a password.", "Unpack it first.")
                opener = partial(self._open_zipped, place, member, file)
                yield replace(file, path=path, size=member.file_size, open_raw=opener, named=False)

    def _zip(self, place: Path) -> zipfile.ZipFile:
        """Only the last few stay open, since macOS allows 256 files. A member in use outlives its archive."""
        archive = self._zips.pop(place, None) or zipfile.ZipFile(place)
        self._close_zips(_OPEN_ZIPS - 1)
        self._zips[place] = archive
        return archive

    def _close_zips(self, but: int) -> None:
        while len(self._zips) > but:
            self._zips.pop(next(iter(self._zips))).close()

    def _open_zipped(self, place: Path, member: zipfile.ZipInfo, file: InputFile) -> IO[bytes]:
        with _unpacking(file):
            return self._zip(place).open(member)

    def _tar_members(self, file: InputFile) -> Iterator[InputFile]:
        stored = self._stored(file.blocks(), file.name)
        with tarfile.open(stored, "r:") as archive:
            for member in archive:
                if not member.isdir() and (path := self._member_path(file, member.name)):
                    if member.isfile():
                        opener = partial(_open_tarred, stored, member)
                        yield replace(file, path=path, size=member.size, open_raw=opener, named=False)
                    else:
                        self.report.skip(str(path), "not a regular file")

    def _member_path(self, archive: InputFile, name: str) -> PurePath | None:
        """A member's name in messages, or None if it is hidden. Nothing is ever written under this name."""
        self._count(archive.name)
        inside = PurePosixPath(mend(name).replace("\\", "/").lstrip("/"))
        parts = [part for part in inside.parts if part != ".."]
        path = archive.path.joinpath(*parts)
        if any(self._is_skipped(archive.path.joinpath(*parts[: end + 1])) for end in range(len(parts))):
            return None
        if any(map(is_hidden, parts)):
            self.report.skip(str(path), HIDDEN)
            return None
        return path

    def _file(self, name: PurePath, place: Path, named: bool, top: PurePath) -> InputFile:
        size = place.stat().st_size
        return InputFile(name, size, lambda: place.open("rb"), named, top, self.report, self.progress)

    def _is_skipped(self, path: PurePath) -> bool:
        if skipped := self.choices.of(path) == "skip":
            self.report.skip(str(path), "as you chose")
        return skipped

    def _count(self, name: str) -> None:
        self.count += 1
        limits.check_file_count(self.count, name)
        self.progress.check()

    @cached_property
    def _scratch(self) -> Path:
        folder = tempfile.mkdtemp(prefix="paraphylo-")
        self.stack.callback(shutil.rmtree, folder, ignore_errors=True)
        # Windows cannot remove an open file.
        self.stack.callback(self._close_zips, 0)
        return Path(folder)

    def _stored(self, blocks: Iterable[bytes], name: str) -> Path:
        """A temporary file of `blocks`, for what cannot be read in place."""
        self._count(name)
        with writing_to(tempfile.gettempdir()), (path := self._scratch / str(self.count)).open("wb") as out:
            for block in blocks:
                self.unpacked_bytes += out.write(block)
                limits.check_file(self.unpacked_bytes, name)
        return path


@contextmanager
def _unpacking(file: InputFile) -> Iterator[None]:
    try:
        with reading(file.name):
            try:
                yield
            except zipfile.BadZipFile as error:
                raise ValueError(error) from error
    except NotImplementedError as error:
        raise file.error(f"The archive cannot be unpacked here ({error}).", "Unpack it first.") from None
    except (tarfile.TarError, ValueError, OverflowError, RuntimeError) as error:
        cause = f"The archive is damaged or cut short ({error})."
        raise InputError(cause, "Download or copy it again.", file.name) from None


@contextmanager
def _open_tarred(place: Path, member: tarfile.TarInfo) -> Iterator[IO[bytes]]:
    with tarfile.open(place, "r:") as archive:
        stream = archive.extractfile(member)
        assert stream
        yield stream


def _zip_name(member: zipfile.ZipInfo) -> str:
    """macOS and Linux write UTF-8 names without setting the flag that says so."""
    if not member.flag_bits & 0x800:
        try:
            return member.filename.encode("cp437").decode()
        except UnicodeError:
            pass
    return member.filename


def _blocks_of(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, 2**18), b"")
