"""One input file, on disk or in an archive. Every reader gets its text from here."""

from __future__ import annotations

import bz2
import gzip
import hashlib
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import PurePath
from typing import IO, Any

from paraphylo import limits
from paraphylo.errors import InputError
from paraphylo.formats.report import Report
from paraphylo.formats.text.decoding import decode, is_legacy, mend, whole_lines
from paraphylo.progress import Progress

HEAD_BYTES = 2**16
_BLOCK_BYTES = 2**18
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_MOST_LAYERS = 3


@dataclass(frozen=True, eq=False)
class InputFile:
    """`path` is for messages and names, and goes on inside archives. `named`: the user chose this file.

    `top` is the path that the user gave and that led to it.
    """

    path: PurePath
    size: int
    open_raw: Callable[[], AbstractContextManager[IO[bytes]]]
    named: bool
    top: PurePath
    report: Report
    progress: Progress

    @property
    def name(self) -> str:
        return str(self.path)

    def error(self, cause: str, remedy: str, line: int | None = None) -> InputError:
        return InputError(cause, remedy, self.name, line)

    def start(self, size: int = HEAD_BYTES) -> bytes:
        """The first bytes, unpacked."""
        with reading(self.name), self.open_raw() as raw:
            return _unpacked(raw).read(size)

    def blocks(self) -> Iterator[bytes]:
        """All bytes, unpacked. Progress advances by the bytes as stored."""
        total = position = 0
        with reading(self.name), self.open_raw() as raw:
            stream = _unpacked(raw)
            while block := stream.read(_BLOCK_BYTES):
                total += len(block)
                limits.check_file(total, self.name)
                self.progress.advance(raw.tell() - position)
                position = raw.tell()
                yield block

    def chunks(self) -> Iterator[tuple[int, str]]:
        """The text in runs of whole lines, each with the number of its first line."""
        for line, text in whole_lines(decode(self.blocks(), self.name), self.name):
            if is_legacy(text, self.name, line):
                self._note_legacy()
            yield line, mend(text)

    def lines(self) -> Iterator[tuple[int, str]]:
        """The numbered lines, without their ends."""
        for first, chunk in self.chunks():
            yield from enumerate(chunk[:-1].split("\n"), first)

    def text(self) -> str:
        return "".join(chunk for _, chunk in self.chunks())

    def head(self) -> str:
        """The text of the first bytes. A last line that was cut is left out, unless it is most of them."""
        start = self.start()
        texts = decode([start], self.name)
        if len(start) == HEAD_BYTES:
            text = next(texts)
            cut = text.rfind("\n") + 1
            texts = iter([text[:cut] if cut > len(text) // 2 else text])
        return mend("".join(chunk for _, chunk in whole_lines(texts, self.name)))

    def sha256(self) -> str:
        """The hash of the bytes as stored, which is what `sha256sum` prints."""
        digest = hashlib.sha256()
        with reading(self.name), self.open_raw() as raw:
            while block := raw.read(_BLOCK_BYTES):
                digest.update(block)
                self.progress.check()
        return digest.hexdigest()

    def _note_legacy(self) -> None:
        self.report.note(
            f"{self.path.name} is not UTF-8 and was read as Windows-1252. If accented names look wrong, "
            "save it as UTF-8."
        )


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn what the system and the unpackers raise in the block into an `InputError` about `name`."""
    again = "Download or copy it again."
    try:
        yield
    except FileNotFoundError:
        raise InputError("There is no such file or folder.", "Check its name and place.", name) from None
    except PermissionError:
        remedy = "Check its permissions, and close any program that has it open."
        raise InputError("You are not allowed to read this.", remedy, name) from None
    except EOFError:
        raise InputError("The compressed file is cut short.", again, name) from None
    except (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"The file is damaged or cannot be read ({reason}).", again, name) from None


def _unpacked(stream: Any) -> IO[bytes]:
    """`stream` without its compression. Browsers sometimes compress a compressed download again."""
    for _ in range(_MOST_LAYERS):
        start = stream.read(8)
        stream.seek(0)
        unpack = next((opener for mark, opener in _UNPACKERS.items() if start.startswith(mark)), None)
        if unpack is None:
            break
        stream = unpack(stream)
    return stream
