"""One worker process, as its parent sees it.

`multiprocessing` would import the user's script again in each worker, and leaves a tracker process
behind. A plain child process with two pipes does neither, and works alike on every system.
"""

from __future__ import annotations

import logging
import os
import queue
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import psutil

from paraphylo.errors import ComputeError
from paraphylo.files import discard
from paraphylo.jobs.killing import kill_group, kill_tree
from paraphylo.jobs.wire import WORKER_FLAG, Message, receive, send
from paraphylo.progress import Progress

log = logging.getLogger(__name__)

Inbox = queue.SimpleQueue[tuple["WorkerProcess", Message | None]]


class WorkerProcess:
    """Its messages arrive in the inbox of its current job, and None arrives if it dies."""

    def __init__(self) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="paraphylo-"))
        self._function: object = None
        self._inbox: Inbox = queue.SimpleQueue()
        with (self._scratch / "output.txt").open("wb") as output:
            self._popen = subprocess.Popen(
                [*_command(), str(self._scratch)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=output,
                env=_environment(self._scratch),
                # Ctrl-C is for the parent to handle, and no console window should open on Windows.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        self._process = psutil.Process(self._popen.pid)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def start(
        self, function: object, arguments: tuple[object, ...], inbox: Inbox, progress: Progress
    ) -> None:
        """Begin ``function(*arguments)``, or without arguments, ``function(progress)``."""
        assert self._popen.stdin
        self._inbox = inbox
        try:
            new = None if function is self._function else function
            send(self._popen.stdin, new, arguments, check=progress.check)
        except OSError:
            raise self.crash() from None
        self._function = function

    def crash(self) -> ComputeError:
        """The error to raise now that the process has died."""
        with suppress(subprocess.TimeoutExpired):
            self._popen.wait(1)
        with suppress(OSError):
            output = (self._scratch / "output.txt").read_text(errors="replace")
            log.error("A worker ended with code %s. Its output:\n%s", self._popen.returncode, output[-4000:])
        return ComputeError(
            f"A worker process ended unexpectedly (exit code {self._popen.returncode}).",
            "The usual cause is too little memory: close other programs or use fewer cores, and run again.",
        )

    def kill(self) -> None:
        assert self._popen.stdin
        kill_tree(self._process)
        kill_group(self._popen.pid)
        self._popen.wait()
        self._reader.join(1)
        with suppress(OSError):
            self._popen.stdin.close()
        discard(self._scratch)

    def _read(self) -> None:
        assert self._popen.stdout
        with self._popen.stdout as replies:
            while (message := receive(replies)) is not None:
                self._inbox.put((self, message))
        self._inbox.put((self, None))


def _command() -> list[str]:
    if getattr(sys, "frozen", False):
        # The command-line program of the bundle: on Windows the windowed one has no standard streams.
        program = "paraphylo.exe" if sys.platform == "win32" else "paraphylo"
        return [str(Path(sys.executable).with_name(program)), WORKER_FLAG]
    # Only a console program can move Windows' standard handles off its pipes.
    python = Path(sys.executable)
    console = python.with_name("python.exe") if python.name.lower() == "pythonw.exe" else python
    return [str(console), "-P", "-m", "paraphylo.jobs.child"]


def _environment(scratch: Path) -> dict[str, str]:
    return {
        **os.environ,
        **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch)),
        **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
        "PYTHONPATH": os.pathsep.join(sys.path),
    }
