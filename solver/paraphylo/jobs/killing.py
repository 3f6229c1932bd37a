"""Ending a process together with everything that it started."""

from __future__ import annotations

import ctypes
import os
import signal
import sys
from contextlib import suppress

import psutil


def kill_descendants(process: psutil.Process) -> None:
    with suppress(psutil.Error):
        for child in process.children():
            kill_tree(child)


def kill_tree(process: psutil.Process) -> None:
    # Stopped first, so that it cannot start another child while we look for them.
    with suppress(psutil.Error):
        process.suspend()
    kill_descendants(process)
    with suppress(psutil.Error):
        process.kill()


def kill_group(leader: int) -> None:
    """End the orphans of a worker that has crashed. On Windows, `take_children_along` sees to them."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


def take_children_along() -> None:
    """On Windows, make all that this process starts end with it, however it ends: a job object does that."""
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = ctypes.c_void_p
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION on 64 bits, with only its flags set.
        limits, extended_limits, kill_on_close = (ctypes.c_uint32 * 36)(), 9, 0x2000
        limits[4] = kill_on_close
        kernel.SetInformationJobObject(job, extended_limits, limits, ctypes.sizeof(limits))
        this_process = ctypes.c_void_p(-1)
        kernel.AssignProcessToJobObject(job, this_process)
