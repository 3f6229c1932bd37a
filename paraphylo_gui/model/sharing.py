"""Bringing a job's outcome back from its process without a second copy of what the window already has.

A result holds the whole input, and a finished result most of the early one. For plants, each copy would be
hundreds of megabytes.
"""

from __future__ import annotations

import io
import pickle
from collections.abc import Callable, Iterable
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from paraphylo.progress import Progress


def parts(wholes: Iterable[Any]) -> list[object]:
    """The records among `wholes`, and the records, arrays and tuples that they hold."""
    found = [
        part
        for whole in filter(is_dataclass, wholes)
        for part in (whole, *(getattr(whole, field.name) for field in fields(whole)))
    ]
    return [part for part in found if is_dataclass(part) or isinstance(part, tuple | np.ndarray)]


def packed(known: list[object], job: Callable[[Progress], object], progress: Progress) -> bytes:
    """The outcome of `job`, in which each of `known` is only a number. Both must be sent in one message."""
    numbers = {id(part): number for number, part in enumerate(known)}

    class Packer(pickle.Pickler):
        def persistent_id(self, value: object) -> int | None:
            return numbers.get(id(value))

    outcome, data = job(progress), io.BytesIO()
    Packer(data, pickle.HIGHEST_PROTOCOL).dump(outcome)
    return data.getvalue()


def unpacked(known: list[object], data: bytes, progress: Progress) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, number: int) -> object:
            return known[number]

    class Pieces(io.BytesIO):
        def read(self, size: int | None = -1) -> bytes:
            # Python code between the pieces also gives the window's thread its turn.
            progress.check()
            return super().read(size)

    return Unpacker(Pieces(data)).load()
