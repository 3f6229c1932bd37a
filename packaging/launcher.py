"""The frozen app's entry point. Its two programs share it, and their names tell them apart."""

import os
import sys
from pathlib import Path

from paraphylo.jobs.wire import WORKER_FLAG


def main() -> int:
    program = Path(sys.executable).stem
    # The loader has read this already. Outside programs (DIAMOND, a browser) need the system's libraries.
    # Workers are told to set the variable up again for themselves.
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.get("LD_LIBRARY_PATH_ORIG"):
            os.environ["LD_LIBRARY_PATH"] = original

    if sys.argv[1:2] == [WORKER_FLAG]:
        from paraphylo.jobs.child import serve

        serve(sys.argv[2])
    if program == "paraphylo":
        from paraphylo.cli import main as command_line

        return command_line()
    from paraphylo_gui.app import main as window

    return window()


sys.exit(main())
