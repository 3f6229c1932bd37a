"""The log file, streams for a program without a console, and the diagnostics for a bug report."""

from __future__ import annotations

import io
import logging
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from paraphylo.files import user_dir
from paraphylo.version import __version__

_MAX_BYTES = 2_000_000
_PACKAGES = ("numpy", "scipy", "numba", "PuLP", "highspy", "PySide6-Essentials", "pyqtgraph", "toytree")


class _LogFile(logging.Handler):
    """Opens the file for each record, so that programs can share it and Windows holds no lock on it.

    A log that cannot be written must not stop the work, so errors are ignored.
    """

    def emit(self, record: logging.LogRecord) -> None:
        path = log_path()
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("a", encoding="utf-8", errors="backslashreplace") as handle:
                handle.write(self.format(record) + "\n")
            if path.stat().st_size > _MAX_BYTES:
                path.replace(path.with_suffix(".old.log"))


_handler = _LogFile()
_handler.setFormatter(logging.Formatter("%(asctime)s %(process)d %(levelname)s %(name)s: %(message)s"))


class _NoConsole(io.TextIOBase):
    """Takes what is printed: for the log file once that is started, and until then for nobody."""

    encoding = "utf-8"

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        # Not through a logger, one of whose handlers may print to this very stream.
        if text.strip() and _handler in logging.getLogger("paraphylo").handlers:
            _handler.handle(logging.LogRecord("console", logging.INFO, "", 0, text.rstrip(), None, None))
        return len(text)


def supply_streams() -> None:
    """Started by double-click on Windows, a program has None for its streams, which few libraries expect."""
    sys.stdin = sys.stdin or io.StringIO()
    sys.stdout = sys.stdout or _NoConsole()
    sys.stderr = sys.stderr or _NoConsole()


def has_console() -> bool:
    return not isinstance(sys.stderr, _NoConsole | None)


def log_path() -> Path:
    return user_dir("log") / "paraphylo.log"


def start_log() -> Path:
    """Send the log of the library and of the window to the user's log file."""
    supply_streams()
    for name in ("paraphylo", "paraphylo_gui"):
        logging.getLogger(name).setLevel(logging.INFO)
        logging.getLogger(name).addHandler(_handler)
    logging.getLogger(__name__).info("ParaPhylo %s started with %s", __version__, sys.argv[1:])
    return log_path()


def diagnostics() -> str:
    """Versions, the machine, and the end of the log."""
    import platform

    import psutil

    lines = [
        f"ParaPhylo {__version__}{' (frozen)' if getattr(sys, 'frozen', False) else ''}",
        f"Python {platform.python_version()} on {platform.platform()}",
        f"{psutil.cpu_count()} cores, {psutil.virtual_memory().total / 1e9:.0f} GB of memory",
        ", ".join(f"{name} {_version(name)}" for name in _PACKAGES),
        f"DIAMOND on the PATH: {shutil.which('diamond') or 'no'}",
        f"Log: {log_path()}",
    ]
    with suppress(OSError):
        lines += log_path().read_text(encoding="utf-8", errors="replace").splitlines()[-60:]
    return "\n".join(lines)


def _version(package: str) -> str:
    from importlib import metadata

    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"
