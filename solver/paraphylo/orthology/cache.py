"""Finished searches on disk: a file for each step and pair of proteomes, named by their content.

The cache only ever saves time. A file that is damaged, or cannot be read or written, counts as absent.
"""

from __future__ import annotations

import hashlib
import logging
import os
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from paraphylo.files import user_dir
from paraphylo.orthology.proteomes import ALIGNMENT, Alignments, Proteome

_log = logging.getLogger(__name__)

_SUFFIX = ".hits"
_SEARCHES, _GENE_CALLS = f"searches/*{_SUFFIX}", "gene_calls/*.json"
_CHECKSUM_BYTES = 32
# Trimming lists the whole folder, so it makes room for more than the next entry.
_TRIM_TO = 0.9


class SearchCache:
    """The entries of one search program. Past `gigabytes`, the entries unused for longest go; 0 is off."""

    def __init__(self, program: str, gigabytes: float, dtype: np.dtype[Any] = ALIGNMENT):
        self._program, self._dtype = program, dtype
        self._limit = int(gigabytes * 1e9)
        self._size: int | None = None
        self._warned = False

    def load(self, query: Proteome, target: Proteome) -> Alignments | None:
        if not self._limit:
            return None
        path = self._path(query, target)
        try:
            content = path.read_bytes()
        except OSError:
            return None
        body = content[_CHECKSUM_BYTES:]
        if content[:_CHECKSUM_BYTES] != _checksum(path, body):
            _log.warning("The cached search %s is damaged and will be repeated.", path)
            return None
        with suppress(OSError):
            os.utime(path)
        return np.frombuffer(body, self._dtype)

    def store(self, query: Proteome, target: Proteome, table: Alignments) -> None:
        size = _CHECKSUM_BYTES + table.nbytes
        if size > self._limit:
            return
        if self._size is None or self._size + size > self._limit:
            self._size = _trim(self._limit - size)
        try:
            _write(self._path(query, target), table.tobytes())
            self._size += size
        except OSError as error:
            if not self._warned:
                _log.warning("Searches cannot be cached: %s", error)
            self._warned = True

    def trim(self) -> None:
        """Apply the size cap, which may have been lowered since the last run."""
        if self._limit:
            self._size = _trim(self._limit)

    def _path(self, query: Proteome, target: Proteome) -> Path:
        key = f"{self._program}\n{self._dtype.descr}\n{query.digest}\n{target.digest}"
        return cache_folder() / (hashlib.sha256(key.encode()).hexdigest()[:40] + _SUFFIX)


def cache_folder() -> Path:
    return user_dir("cache") / "searches"


def cache_size() -> int:
    """The bytes that finished searches and gene calls take on disk."""
    return sum(size for _, size, _ in _entries() + _entries(_GENE_CALLS))


def clear_cache() -> None:
    """Delete all finished searches and gene calls."""
    for _, _, path in _entries() + _entries(_GENE_CALLS):
        with suppress(OSError):
            path.unlink()


def _checksum(path: Path, body: bytes) -> bytes:
    checksum = hashlib.sha256(path.name.encode())
    checksum.update(body)
    return checksum.digest()


def _write(path: Path, body: bytes) -> None:
    # Not files.atomic_path: waiting for the disk after each of thousands of entries would be slow, and
    # the checksum already exposes an entry that a power cut left incomplete.
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"draft-{uuid.uuid4().hex}{_SUFFIX}")
    try:
        draft.write_bytes(_checksum(path, body) + body)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _entries(pattern: str = _SEARCHES) -> list[tuple[int, int, Path]]:
    """(last use, bytes, path) of each file, also of drafts that a crash left behind."""
    entries = []
    with suppress(OSError):
        for path in user_dir("cache").glob(pattern):
            with suppress(OSError):
                status = path.stat()
                entries.append((status.st_mtime_ns, status.st_size, path))
    return entries


def _trim(limit: int) -> int:
    """Bring the cache under `limit` bytes, and return its size."""
    entries = sorted(_entries())
    total = sum(size for _, size, _ in entries)
    if total > limit:
        for _, size, path in entries:
            if total <= _TRIM_TO * limit:
                break
            with suppress(OSError):
                path.unlink()
                total -= size
    return total
