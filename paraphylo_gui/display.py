"""Finding out whether a window can open at all, and saying what to do if not."""

from __future__ import annotations

import importlib
import os
import sys

from paraphylo.errors import ParaPhyloError
from paraphylo.log import has_console

_NO_WINDOW = "Without a window, `paraphylo run INPUT -o DIR` does the same analysis."
LIBRARY_REMEDY = (
    "On Debian or Ubuntu, install Qt's system libraries with: sudo apt install libegl1 libgl1 libglib2.0-0 "
    "libfontconfig1 libdbus-1-3 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 "
    f"libxcb-shape0\n{_NO_WINDOW}"
)


def check_display() -> None:
    """Raise an error if there is no display, or if Qt cannot be loaded."""
    has_own_display = sys.platform in ("win32", "darwin")
    if not has_own_display and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise ParaPhyloError(
            "There is no display to open a window on.",
            f"Start it from a desktop, or connect with `ssh -X`. {_NO_WINDOW}",
        )
    try:
        importlib.import_module("PySide6.QtWidgets")
    except ModuleNotFoundError as error:
        raise ParaPhyloError("PySide6 is not installed.", "Run: pip install PySide6-Essentials") from error
    except ImportError as error:
        remedy = "Install PySide6-Essentials again." if has_own_display else LIBRARY_REMEDY
        raise ParaPhyloError(f"Qt cannot be loaded ({error}).", remedy) from error


def report_failed_start(message: str) -> None:
    """Without Qt and without a console, only a box of the system's own can say why no window opens."""
    print(f"paraphylo-gui: {message}", file=sys.stderr, flush=True)
    if sys.platform == "win32" and not has_console() and os.environ.get("QT_QPA_PLATFORM") != "offscreen":
        import ctypes

        error_icon = 0x10
        ctypes.windll.user32.MessageBoxW(None, message, "ParaPhylo", error_icon)


def explain_failed_start(messages: list[str]) -> str:
    """What to tell the user, given all that Qt said before it gave up on the display."""
    if any("could not connect to display" in message for message in messages):
        display = os.environ.get("DISPLAY", "")
        return f"The display {display!r} does not answer. Start it from a desktop. {_NO_WINDOW}"
    remedy = LIBRARY_REMEDY if sys.platform == "linux" else _NO_WINDOW
    return f"Qt cannot open a window ({messages[0].strip()})\n{remedy}"
