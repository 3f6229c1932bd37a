"""The quick way through Newick without quotes or comments, as tree programs write it by the megabyte.

In postorder, each node ends at one ``,`` ``)`` or ``;``, so whole arrays can be worked out at once.
"""

from __future__ import annotations

import re

import numpy as np

from paraphylo import limits
from paraphylo.model.tree import Forest

_OPEN, _CLOSE, _COMMA, _END, _COLON = b"(),;:"
_IS_MARK = bytes(byte in b"(),;:" for byte in range(256))
_MARKS_TO_BREAKS = bytes.maketrans(b"),;:", b"\0\0\0\0")
_TITLE = re.compile(r"^OG\d+: *(?=\()", re.MULTILINE)
_WRAPPED = re.compile(r"[^(),:;\s]\s*\n\s*[^(),:;\s]")


def read_plain(text: str) -> tuple[Forest, list[str]] | None:
    """The trees, with their leaves numbered in order, and the leaves' names. None unless all is plain."""
    if any(mark in text for mark in "['\""):
        return None
    text = (_TITLE.sub("", text) if text.startswith("OG") else text).strip()
    if text.count("\n") != text.count(";\n") and _WRAPPED.search(text):
        return None
    data = text.encode().replace(b"\n", b"")
    if not (data.startswith(b"(") and data.endswith(b";")):
        return None
    places = np.flatnonzero(np.frombuffer(data.translate(_IS_MARK), bool))
    marks = np.frombuffer(data, np.uint8)[places]
    before = np.concatenate([[_END], marks[:-1]])
    depth = np.cumsum((marks == _OPEN).astype(np.int32) - (marks == _CLOSE))
    opens, colons = marks == _OPEN, marks == _COLON
    is_bare = np.diff(places, prepend=-1) == 1
    if (
        (opens & (~is_bare | (before == _CLOSE) | (before == _COLON))).any()
        or ((before == _END) & ~opens).any()
        or (colons & (before == _COLON)).any()
        or (depth[marks == _END] != 0).any()
        or (depth[opens | (marks == _COMMA)] < 1).any()
        or not 0 <= depth.min() <= depth.max() <= limits.MAX_DEPTH
    ):
        return None

    # A word stands before each mark but "(": a length if it follows a colon, and else a label.
    words = np.array(data.translate(_MARKS_TO_BREAKS, b"(").decode().split("\0")[:-1], object)
    marks, before, depth = marks[~opens], before[~opens], depth[~opens]
    is_length, ends = before == _COLON, marks != _COLON
    is_leaf = before[~is_length] != _CLOSE
    names = list(map(str.strip, words[~is_length][is_leaf].tolist()))
    length = np.full(len(is_leaf), np.nan, np.float32)
    try:
        lengths = words[is_length].astype(np.float64)
    except ValueError:
        return None
    if not all(names) or not (abs(lengths) < 3e38).all():
        return None
    length[is_length[ends]] = lengths

    # A node's parent is the next node that is one level higher.
    count = len(is_leaf)
    level = depth[ends].astype(np.int64) + (marks[ends] == _CLOSE)
    keys = np.sort(level * count + np.arange(count))
    parent = keys[np.searchsorted(keys, (level - 1) * count + np.arange(count))] % count
    offsets = np.concatenate([[0], np.flatnonzero(level == 0) + 1])
    parent = np.where(level == 0, -1, parent - np.repeat(offsets[:-1], np.diff(offsets))).astype(np.int32)
    label = np.where(is_leaf, np.cumsum(is_leaf) - 1, -1).astype(np.int32)
    return Forest(offsets, parent, label, np.zeros(count, np.int8), length), names
