"""From bytes to text: any common encoding and line end becomes whole lines of normalised Unicode."""

from __future__ import annotations

import codecs
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator

from paraphylo import limits
from paraphylo.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Python hands over each byte that is not UTF-8 as a lone surrogate.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_INVISIBLE = ("\ufeff", "\u200b", "\x1a")
_OTHER_LINE_END = re.compile("[\u2028\u2029\x85]")
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4,}|[\udc81\udc8d\udc8f\udc90\udc9d]|(?:[\udc81-\udc9f][^\s]){3}")


class NotText(InputError):
    """The file holds binary data."""


def encoding_of(start: bytes) -> str:
    """The encoding that a byte-order mark names, or that the zero bytes of UTF-16 give away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:1024]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) <= len(sample) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode(blocks: Iterable[bytes], file: str) -> Iterator[str]:
    """Text with LF line ends, cut anywhere. Bytes that are not UTF-8 are left for `mend`."""
    decoder = None
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    try:
        for block in blocks:
            if decoder is None:
                encoding = encoding_of(block)
                errors = "surrogateescape" if encoding == "utf-8" else "strict"
                decoder = codecs.getincrementaldecoder(encoding)(errors)
            text = line_ends.decode(decoder.decode(block))
            yield text if text.isascii() else _OTHER_LINE_END.sub("\n", text)
        if decoder is not None:
            yield line_ends.decode(decoder.decode(b"", True), True)
    except UnicodeError:
        cause = "The file begins as UTF-16 or UTF-32 text but does not go on so."
        raise NotText(cause, "Save it again as UTF-8 text.", file) from None


def whole_lines(texts: Iterable[str], file: str) -> Iterator[tuple[int, str]]:
    """(number of the first line, lines that each end in LF)."""
    line, waiting = 1, 0
    pending: list[str] = []
    for text in texts:
        if "\0" in text:
            place = line + text.count("\n", 0, text.index("\0"))
            remedy = "If it should be text, it is damaged: copy or export it again."
            raise NotText("The file holds binary data (a NUL byte), not text.", remedy, file, place)
        cut = text.rfind("\n") + 1
        limits.check_line(waiting + (text.index("\n") if cut else len(text)), file, line)
        if cut:
            lines = "".join([*pending, text[:cut]])
            yield line, lines
            line, pending, waiting = line + lines.count("\n"), [], 0
        pending.append(text[cut:])
        waiting += len(text) - cut
    if waiting:
        yield line, "".join(pending) + "\n"


def is_legacy(text: str, file: str, line: int) -> bool:
    """Whether `text`, which begins on `line`, has bytes that are to be read as Windows-1252.

    Western words have an accent here and there. A run of such bytes is another script in a code page that
    the file does not name, and is an error.
    """
    if text.isascii() or not _NOT_UTF8.search(text):
        return False
    for run in _NOT_WESTERN.finditer(text):
        if _NOT_UTF8.search(run[0]) and run[0].strip("\udca0"):
            cause = "This text is in neither UTF-8 nor Windows-1252, and its encoding cannot be guessed."
            raise InputError(cause, "Save the file as UTF-8.", file, line + text.count("\n", 0, run.start()))
    return True


def mend(text: str) -> str:
    """`tidy` text, in which bytes that are not UTF-8 are read as Windows-1252."""
    return tidy(text.translate(_WINDOWS_1252) if not text.isascii() and _NOT_UTF8.search(text) else text)


def tidy(text: str) -> str:
    """`text` without invisible marks, and with accents composed, which macOS stores apart."""
    for mark in _INVISIBLE:
        text = text.replace(mark, "")
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\xa0", " "))
