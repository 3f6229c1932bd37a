"""Writing files atomically, and finding the bundled resources and the user's folders."""

from __future__ import annotations

import errno
import functools
import io
import itertools
import os
import re
import shutil
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, TextIO

import platformdirs

from paraphylo.errors import OutputError

PathLike = str | os.PathLike[str]

DRAFTS_PREFIX = ".paraphylo-"
"""Of the hidden folder in which result files wait until all are complete."""

_DRAFT_FILE = re.compile(r"\.[0-9a-f]{12}\.part(\.[^.]*)?")
_ABANDONED_SECONDS = 24 * 3600
"""The age of a draft at which its writer counts as gone, where no lock can tell."""
_SCANNER_SECONDS = 1.0 if sys.platform == "win32" else 0.0
"""How long a virus scanner or an indexer may hold a file that nobody else has open."""

_SETTLE_BYTES = 2**24
_QUICKLY_REMOVED_BYTES = 2**28


def resource_path(*parts: str) -> Path:
    """A file of `resources/`, which a wheel carries inside the package."""
    package = Path(__file__).parent
    installed = package / "_resources"
    return (installed if installed.is_dir() else package.parents[1] / "resources").joinpath(*parts)


def example_path() -> Path:
    """The bundled example: a simulated table of ortholog pairs."""
    return resource_path("example", "example.tsv")


def user_dir(kind: str) -> Path:
    """The user's folder for ``cache``, ``log`` or ``state``; all are under PARAPHYLO_HOME if that is set."""
    if home := os.environ.get("PARAPHYLO_HOME"):
        return Path(home, kind)
    return Path(getattr(platformdirs, f"user_{kind}_dir")("ParaPhylo", appauthor=False))


@functools.cache
def kernel_folder(sources: Path) -> Path | None:
    """Where the compiled kernels of the modules in `sources` are kept; None if nowhere can be written to."""
    # A frozen app's own folder may be signed.
    folders = [] if getattr(sys, "frozen", False) else [sources / "__pycache__"]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folders.insert(0, Path(chosen))
    for folder in (*folders, user_dir("cache") / "kernels"):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            check_writable(folder)
            return folder
    return None


@contextmanager
def writing_to(path: PathLike) -> Iterator[None]:
    """Turn a system error in the block into an `OutputError` about `path`."""
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some space or choose another disk." if full else "Choose a place you can write to."
        raise OutputError(f"Cannot write here ({error.strerror or error}).", remedy, str(path)) from error


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a hidden sibling to write to. It replaces `path` only if the block succeeds."""
    target = Path(path)
    draft = _draft_in(target.parent, target.suffix)
    _remove_old_draft_files(target.parent)
    try:
        with writing_to(target):
            yield draft
            with draft.open("rb+") as handle:
                os.fsync(handle.fileno())
            try:
                _move(draft, target)
            except OSError:
                check_replaceable([target])
                raise
    finally:
        discard(draft)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A new temporary folder, which goes when the block ends."""
    folder = Path(tempfile.mkdtemp(prefix="paraphylo-"))
    try:
        yield folder
    finally:
        discard(folder)


def check_writable(folder: Path) -> None:
    """Raise `OSError` unless a file can be made in `folder`.

    `tempfile` will not do: in a protected folder on Windows, before Python 3.13, it tries two billion names.
    """
    probe = _draft_in(folder)
    try:
        probe.write_bytes(b"\0")
    finally:
        discard(probe)


def check_replaceable(paths: Iterable[Path]) -> None:
    """Raise `OutputError` about the first of `paths` that is there and that the system would not let go."""
    for path in paths:
        if path.is_symlink() or not path.exists():
            continue
        if path.is_dir():
            raise OutputError("A folder has the name of this file.", "Move or rename it.", str(path))
        try:
            # Windows refuses this exactly when it would refuse to move the file. Others refuse the next.
            _move(path, path)
            try:
                os.close(os.open(path, os.O_RDWR))
            except PermissionError as error:
                if error.errno != errno.EACCES or os.access(path, os.W_OK):
                    raise
        except OSError as error:
            raise _in_use(path, error) from error


@contextmanager
def replacing(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Yield an empty folder to write to. If the block succeeds, its files move to `folder`: all or none.

    The files named in `outdated` go at the same time, whether or not there are new ones of those names. If
    one cannot be replaced, `folder` keeps what it had, and the error says where the new files are.
    """
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        remove_stale_drafts(folder)
        with _drafts_in(folder) as drafts:
            (drafts / "new").mkdir()
            yield drafts / "new"
            try:
                _exchange(drafts, folder, outdated)
            except OutputError as error:
                kept = _unused(folder, time.strftime("new results %Y-%m-%d %H.%M.%S"))
                _move(drafts / "new", kept)
                remedy = (
                    f"Nothing is lost: the earlier files stay as they were, and the new ones are in {kept}."
                )
                raise OutputError(error.cause, remedy, error.file) from error


def remove_stale_drafts(folder: Path) -> None:
    """Clear up after writers that were killed. One that died amid moving its files gets a whole set back."""
    with suppress(OSError):
        for drafts in list(folder.glob(f"{DRAFTS_PREFIX}*")):
            with suppress(OSError):
                if drafts.is_dir() and not drafts.is_symlink() and _is_abandoned(drafts):
                    _make_whole(drafts, folder)
                    discard(drafts)


def try_lock(handle: BinaryIO) -> bool:
    """Take the lock on an open file, unless another has it. It ends with the handle or with the process.

    Raises `OSError` on a disk that has no locks.
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(handle.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


@contextmanager
def _drafts_in(folder: Path) -> Iterator[Path]:
    """A hidden folder, which is locked for as long as its writer lives."""
    # Not `mkdtemp`: on Windows its folder is for the owner alone, and files that are moved out stay so.
    drafts = folder / f"{DRAFTS_PREFIX}{uuid.uuid4().hex[:8]}"
    drafts.mkdir()
    try:
        with (drafts / "lock").open("wb") as lock:
            with suppress(OSError):
                try_lock(lock)
            yield drafts
    finally:
        # Files that could not be put back wait here for the next run.
        if not _files_in(drafts / "earlier"):
            discard(drafts)


def _exchange(drafts: Path, folder: Path, outdated: Iterable[str]) -> None:
    """Move the earlier files out and then the new ones in, or else undo every move."""
    new = _files_in(drafts / "new")
    earlier = [name for name in sorted({*new, *map(Path, outdated)}) if os.path.lexists(folder / name)]
    check_replaceable(folder / name for name in earlier)
    (drafts / "earlier").mkdir()
    moves = [(folder / name, drafts / "earlier" / name, folder / name) for name in earlier]
    # From this move on, the set to complete after a crash is the new one.
    moves.append((drafts / "earlier", drafts / "replaced", folder))
    moves += [(drafts / "new" / name, folder / name, folder / name) for name in new]
    for done, (source, target, named) in enumerate(moves):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            _move(source, target)
        except BaseException as error:
            for before, after, _ in reversed(moves[:done]):
                with suppress(OSError):
                    _move(after, before)
            if isinstance(error, OSError):
                raise _in_use(named, error) from error
            _make_whole(drafts, folder)
            raise


def _make_whole(drafts: Path, folder: Path) -> None:
    source = drafts / ("new" if (drafts / "replaced").is_dir() else "earlier")
    for name in _files_in(source):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        _move(source / name, folder / name)


def _is_abandoned(drafts: Path) -> bool:
    age = time.time() - drafts.stat().st_mtime
    # A writer takes its lock before it puts anything else here.
    if all(entry.name == "lock" for entry in drafts.iterdir()):
        return age > 60
    try:
        with (drafts / "lock").open("rb+") as lock:
            return try_lock(lock)
    except FileNotFoundError:
        return True
    except OSError:
        return age > _ABANDONED_SECONDS


@functools.lru_cache(maxsize=64)
def _remove_old_draft_files(folder: Path) -> None:
    """Cached, as a folder may get thousands of files from one process."""
    with suppress(OSError):
        for draft in folder.glob(".*.part*"):
            if _DRAFT_FILE.fullmatch(draft.name) and time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                discard(draft)


def _files_in(folder: Path) -> list[Path]:
    if folder.is_symlink():
        return []
    return sorted(
        path.relative_to(folder) for path in folder.rglob("*") if path.is_symlink() or path.is_file()
    )


def _draft_in(folder: Path, suffix: str = "") -> Path:
    return folder / f".{uuid.uuid4().hex[:12]}.part{suffix}"


def _unused(folder: Path, name: str) -> Path:
    paths = (folder / (f"{name} ({number})" if number > 1 else name) for number in itertools.count(1))
    return next(path for path in paths if not path.exists())


def _move(source: Path, target: Path) -> None:
    deadline = time.monotonic() + _SCANNER_SECONDS
    while True:
        try:
            source.replace(target)
            return
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.05)


def _remove_folder(folder: Path) -> None:
    """Windows keeps a read-only file, and for a moment the working folder of a program that has ended."""
    deadline = time.monotonic() + _SCANNER_SECONDS
    shutil.rmtree(folder, ignore_errors=True)
    while folder.exists() and time.monotonic() < deadline:
        for name in _files_in(folder):
            if not (folder / name).is_symlink():
                (folder / name).chmod(0o600)
        time.sleep(0.02)
        shutil.rmtree(folder, ignore_errors=True)


def _in_use(path: Path, error: OSError) -> OutputError:
    cause = f"This file is locked, and cannot be replaced ({error.strerror or error})."
    return OutputError(
        cause, "Close it in Excel or whatever has it open, or choose another place.", str(path)
    )


def discard(draft: Path) -> None:
    """Remove a file or a folder, if it is there.

    Gigabytes take seconds to remove. They go on a thread that the program's exit waits for, but not Cancel.
    """

    def remove() -> None:
        with suppress(OSError):
            if draft.is_dir():
                _remove_folder(draft)
            else:
                draft.unlink()

    size = 0
    with suppress(OSError):
        size = sum(file.stat().st_size for file in (draft.rglob("*") if draft.is_dir() else [draft]))
    if size <= _QUICKLY_REMOVED_BYTES:
        remove()
    else:
        threading.Thread(target=remove, name="discard", daemon=False).start()


@contextmanager
def atomic_bytes(path: PathLike) -> Iterator[BinaryIO]:
    """A stream for a file of any size, which replaces `path` only if the block succeeds."""
    with atomic_path(path) as draft, io.BufferedWriter(_SettlingFile(draft, "w")) as out:
        yield out


@contextmanager
def atomic_text(path: PathLike, encoding: str = "utf-8") -> Iterator[TextIO]:
    """`atomic_bytes` for text, with LF line ends."""
    with atomic_bytes(path) as raw, io.TextIOWrapper(raw, encoding, newline="\n") as out:
        yield out


def write_text(path: PathLike, text: str) -> None:
    with atomic_text(path) as out:
        out.write(text)


class _SettlingFile(io.FileIO):
    """Hands its bytes to the disk in steps, as Cancel cannot interrupt a wait for gigabytes to get there."""

    _unsettled = 0

    def write(self, data: Any) -> int:
        written = super().write(data)
        self._unsettled += written
        if self._unsettled >= _SETTLE_BYTES:
            self._unsettled = 0
            os.fsync(self.fileno())
        return written
