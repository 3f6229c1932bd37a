"""The program of a worker process."""

from __future__ import annotations

import logging
import os
import pickle
import queue
import shutil
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NoReturn

import psutil

from paraphylo.errors import ParaPhyloError, explained
from paraphylo.jobs.killing import kill_descendants, take_children_along
from paraphylo.jobs.wire import Message, receive, send, unpickled
from paraphylo.progress import Progress, announcing_compilation

Reply = Callable[..., None]


def serve(scratch: str) -> NoReturn:
    """Run jobs from standard input until the parent goes. `scratch` is this worker's temporary folder."""
    take_children_along()
    requests, replies = _take_pipes()
    lock = threading.Lock()

    def reply(*message: object) -> None:
        with lock:
            send(replies, *message)

    inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox, scratch), daemon=True).start()
    logger = logging.getLogger("paraphylo")
    logger.setLevel(logging.INFO)
    logger.addHandler(_Forward(reply))

    function: Any = None
    while True:
        request = inbox.get()
        progress = Progress(lambda update: reply("update", update))
        try:
            new_function, arguments = unpickled(request)
            function = new_function or function
            with announcing_compilation(progress):
                reply("result", function(*arguments) if arguments else function(progress))
        except BrokenPipeError:
            _leave(scratch)
        except Exception as error:
            _report(error, reply)


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes off the standard streams, where a library's print would corrupt them."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def _listen(requests: IO[bytes], inbox: queue.SimpleQueue[Message], scratch: str) -> None:
    while (request := receive(requests)) is not None:
        inbox.put(request)
    _leave(scratch)


def _leave(scratch: str) -> NoReturn:
    """The parent died without cleaning up, so nobody else will."""
    kill_descendants(psutil.Process())
    # Windows does not remove a file that is open.
    for stream in (1, 2):
        with suppress(OSError):
            os.close(stream)
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


def _report(error: Exception, reply: Reply) -> None:
    trace = traceback.format_exc()
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        error = explained(error)
    if not isinstance(error, ParaPhyloError):
        error.add_note(f"In a worker process:\n{trace}")
    reply("error", error)


class _Forward(logging.Handler):
    def __init__(self, reply: Reply):
        super().__init__()
        self._reply = reply

    def emit(self, record: logging.LogRecord) -> None:
        self._reply("log", (record.name, record.levelno, self.format(record)))


if __name__ == "__main__":
    serve(sys.argv[1])
