"""The model as JSON and arrays, and back.

Only the annotations of the model decide what is built when a file is read; the file names no class and
holds no code. The keys are the model's field names. So a new field needs a default, and renaming one or
changing its meaning needs a new format version with a migration.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass
from enum import Enum
from itertools import chain, pairwise
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from paraphylo.model.arrays import is_constant
from paraphylo.settings import OF_THIS_COMPUTER, Settings

_TEXT_BYTES = 2**21
_LONG_TEXTS = 2**16
"""Texts longer than this in all, such as proteins, are stored as arrays: JSON would read them in one call."""


def stored_fields(kind: Any) -> Iterator[str]:
    """A file from elsewhere must not choose a program to start or an address to connect to."""
    return (f.name for f in fields(kind) if not (kind is Settings and f.name in OF_THIS_COMPUTER))


class Encoder:
    """`arrays` collects the arrays, which the JSON refers to by position. A shared object is stored once."""

    def __init__(self) -> None:
        self.arrays: list[np.ndarray] = []
        self._seen: dict[int, int] = {}

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            if is_constant(value):
                self.arrays.append(value[:1])
                return {"$array": len(self.arrays) - 1, "repeated": len(value)}
            self.arrays.append(value)
            return {"$array": len(self.arrays) - 1}
        if is_dataclass(value):
            if id(value) in self._seen:
                return {"$same": self._seen[id(value)]}
            number = self._seen[id(value)] = len(self._seen)
            return {"$id": number} | {n: self.encode(getattr(value, n)) for n in stored_fields(type(value))}
        if isinstance(value, dict):
            return {key: self.encode(item) for key, item in value.items()}
        if isinstance(value, tuple) and (pieces := self._texts(value)):
            return {"$texts": pieces}
        if isinstance(value, tuple | list | frozenset):
            items = sorted(value) if isinstance(value, frozenset) else value
            return [item if type(item) is str else self.encode(item) for item in items]
        if isinstance(value, np.generic):
            value = value.item()
        return str(value) if isinstance(value, float) and not math.isfinite(value) else value

    def _texts(self, items: tuple[Any, ...]) -> list[int] | None:
        """The arrays that hold `items` in UTF-8, parted by NUL. None unless they are long and have none."""
        if set(map(type, items)) != {str} or len(items) + sum(map(len, items)) <= _LONG_TEXTS:
            return None
        ends = np.cumsum(np.fromiter(map(len, items), np.int64, len(items)) + 1)
        pieces = []
        for start, stop in pairwise([0, *(np.flatnonzero(np.diff(ends // _TEXT_BYTES)) + 1), len(items)]):
            text = "\0".join(items[start:stop])
            if text.count("\0") != stop - start - 1:
                return None
            pieces.append(np.frombuffer(text.encode(errors="surrogatepass"), np.uint8))
        self.arrays += pieces
        return list(range(len(self.arrays) - len(pieces), len(self.arrays)))


class Decoder:
    """Raises KeyError, TypeError or ValueError on data that does not fit the model."""

    def __init__(self, document: Any, read_array: Callable[[int], np.ndarray]):
        self._read_array = read_array
        self._records = {record["$id"]: record for record in _records(document)}
        self._built: dict[int, Any] = {}

    def decode(self, kind: Any, data: Any) -> Any:
        origin, arguments = get_origin(kind), get_args(kind)
        if kind is Any:
            return data
        if origin in (Union, UnionType):
            (present,) = (argument for argument in arguments if argument is not NoneType)
            return None if data is None else self.decode(present, data)
        if is_dataclass(kind):
            return self._record(kind, data["$same"] if "$same" in data else data["$id"])
        if origin is dict:
            return {key: self.decode(arguments[1], item) for key, item in _checked(data, dict).items()}
        if origin is tuple and arguments[-1] is not ...:
            return tuple(self.decode(k, item) for k, item in zip(arguments, data, strict=True))
        if origin is tuple and arguments[0] is str and isinstance(data, dict):
            pieces = (self._read_array(number).tobytes() for number in data["$texts"])
            return tuple(chain.from_iterable(p.decode(errors="surrogatepass").split("\0") for p in pieces))
        if origin in (tuple, frozenset):
            if arguments[0] is str and set(map(type, _checked(data, list))) <= {str}:
                return origin(data)
            return origin(self.decode(arguments[0], item) for item in data)
        if kind is float:
            return float(data)
        if kind in (str, int, bool):
            return _checked(data, kind)
        if isinstance(kind, type) and issubclass(kind, Enum):
            return kind(data)
        array = self._read_array(data["$array"])
        return np.broadcast_to(array, _checked(data["repeated"], int)) if "repeated" in data else array

    def _record(self, kind: Any, number: int) -> Any:
        if number not in self._built:
            data, hints = self._records[number], get_type_hints(kind)
            values = {n: self.decode(hints[n], data[n]) for n in stored_fields(kind) if n in data}
            self._built[number] = kind(**values)
        return _checked(self._built[number], kind)


def _records(data: Any) -> Iterator[dict[str, Any]]:
    if isinstance(data, dict) and isinstance(data.get("$id"), int):
        yield data
        for value in data.values():
            yield from _records(value)
    elif isinstance(data, list) and data and isinstance(data[0], dict):
        for item in data:
            yield from _records(item)


def _checked(value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"expected {kind.__name__}, found {type(value).__name__}")
    return value
