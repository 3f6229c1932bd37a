"""Watching the processes that a test has started."""

import ctypes
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

UNDER_WINE = sys.platform == "win32" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")


def wait_until(condition, seconds=120):
    """The limit only keeps a failure from hanging; it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def alive(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


def is_cbc(process):
    """On Windows, a process that is starting or ending may not give its command."""
    with suppress(psutil.Error, OSError):
        return "model.mps" in process.cmdline()
    return False


def hang_in_a_child(marker):
    """A job that never ends, inside a program of its own as CBC is. `marker` gets both process ids."""
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    draft = Path(f"{marker}.draft")
    draft.write_text(f"{psutil.Process().pid} {child.pid}")
    draft.replace(marker)
    child.wait()


def pids_in(marker):
    wait_until(marker.exists)
    return [int(pid) for pid in marker.read_text().split()]


def all_end(pids):
    return wait_until(lambda: not any(map(alive, pids)), 30)
