"""After installing, compiling kernels on spare cores before a run comes to them.

`packaging/record_kernels.py` lists those that the example uses. The list is a hint: a line that no longer
fits is passed over, and a kernel that it lacks is compiled when it is first called.
"""

from __future__ import annotations

import hashlib
import os
import queue
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

from paraphylo.errors import ComputeError
from paraphylo.files import kernel_folder, resource_path, try_lock
from paraphylo.progress import Progress
from paraphylo.version import __version__

KERNEL_LIST = resource_path("kernels.jsonl")
_MOST_HELPERS = 4
"""Each needs a few hundred megabytes, and more could not beat the slowest kernel."""


@contextmanager
def precompiling(cores: int | None = None) -> Iterator[None]:
    """While the block runs, compile on all but one of `cores`. Once all is compiled, this does nothing."""
    with ExitStack() as helpers:
        # Whatever stops this, the run compiles what it needs by itself, and reports its own errors.
        with suppress(OSError, ComputeError):
            if cores != 1 and not resource_path("kernels").is_dir():
                _start(cores, helpers)
        yield


def _start(cores: int | None, helpers: ExitStack) -> None:
    listed, folder = KERNEL_LIST.read_text(encoding="utf-8"), kernel_folder(Path(__file__).parent)
    if folder is None or (done := folder / f"precompiled.{_installation(listed)}").exists():
        return
    if not try_lock(helpers.enter_context((folder / "precompiling.lock").open("ab"))):
        return

    from paraphylo.jobs.local import available_cores
    from paraphylo.jobs.process import WorkerProcess

    # Nothing here attends to them: in the window, a busy thread could set off a collection of widgets.
    for _ in range(min((cores or available_cores()) - 1, _MOST_HELPERS)):
        helper = WorkerProcess()
        helpers.callback(helper.kill)
        helper.start(_compile_all, (listed.splitlines(), done), queue.SimpleQueue(), Progress())


def _installation(listed: str) -> str:
    origins = [spec.origin for spec in map(find_spec, ("numba", "numpy")) if spec and spec.origin]
    installed = [Path(origin).stat().st_mtime for origin in origins]
    return hashlib.sha256(repr((listed, __version__, sys.version, installed)).encode()).hexdigest()[:16]


def _compile_all(lines: list[str], done: Path) -> None:
    from paraphylo.kernel import compile_listed

    # A run starts at the top of the list, so the two meet and neither waits for the other.
    for line in reversed(lines):
        with suppress(Exception):
            compile_listed(line)
    done.touch()
    # The window may stay open for days, and should not keep this process's memory.
    os._exit(0)
