"""Messages between a worker process and its parent, over their private pipes.

A message is a pickle, followed by its large arrays as they lie in memory. So neither side holds an array
twice, and no single call keeps the interpreter from the window's thread while it copies gigabytes.
"""

from __future__ import annotations

import io
import mmap
import pickle
from collections.abc import Callable
from typing import IO, Any

import cloudpickle

WORKER_FLAG = "--paraphylo-worker"
"""Makes the frozen program, which has no interpreter to start, act as a worker."""

Message = list[Any]
"""The pickle, and the buffers that it refers to."""

_PIECE_BYTES = 2**22
_LARGE_BYTES = 2**20


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        # NumPy would spell out one value that `np.broadcast_to` repeats, such as the weight of every pair.
        if type(value).__name__ == "ndarray" and value.strides == (0,) and len(value):
            import numpy as np

            return np.broadcast_to, (value[:1].copy(), len(value))
        return super().reducer_override(value)


def send(pipe: IO[bytes], *message: object, check: Callable[[], None] = lambda: None) -> None:
    """`check` is called between the pieces of a long message. If it raises, the pipe is of no more use."""
    pickled, large = io.BytesIO(), []

    def in_band(buffer: pickle.PickleBuffer) -> bool:
        if (view := buffer.raw()).nbytes >= _LARGE_BYTES:
            large.append(view)
        return view.nbytes < _LARGE_BYTES

    _Pickler(pickled, protocol=5, buffer_callback=in_band).dump(message)
    parts = [pickled.getbuffer(), *large]
    pipe.write(b"".join(size.to_bytes(8, "little") for size in (len(parts), *map(len, parts))))
    for part in parts:
        for start in range(0, len(part), _PIECE_BYTES):
            check()
            pipe.write(part[start : start + _PIECE_BYTES])
    pipe.flush()


def receive(pipe: IO[bytes]) -> Message | None:
    """The next message, still pickled, or None when the other side has gone."""
    try:
        sizes = [_number(pipe) for _ in range(_number(pipe))]
        return [_part(pipe, size) for size in sizes]
    except EOFError:
        return None


def unpickled(message: Message) -> Any:
    return pickle.loads(message[0], buffers=message[1:])


def _number(pipe: IO[bytes]) -> int:
    return int.from_bytes(_part(pipe, 8), "little")


def _part(pipe: IO[bytes], size: int) -> Any:
    # A bytearray would be filled with zeros first, in one call.
    part = bytearray(size) if size < _LARGE_BYTES else mmap.mmap(-1, size, access=mmap.ACCESS_COPY)
    view = memoryview(part)
    while view:
        count = pipe.readinto(view[:_PIECE_BYTES])  # type: ignore[attr-defined]
        if not count:
            raise EOFError
        view = view[count:]
    return part
