"""The ``paraphylo-gui`` command. Qt is imported late, so that its absence gets a clear message."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

from paraphylo.errors import ParaPhyloError
from paraphylo.jobs.precompiling import precompiling
from paraphylo.log import start_log
from paraphylo.version import __version__
from paraphylo_gui.display import check_display, report_failed_start


def main(arguments: Sequence[str] | None = None) -> int:
    start_log()
    options = _parser().parse_args(arguments)
    try:
        check_display()
    except ParaPhyloError as error:
        report_failed_start(str(error))
        return 2

    # After installing, the time that the user takes to choose files goes to compiling.
    with precompiling():
        return _run(options)


def _run(options: argparse.Namespace) -> int:
    from paraphylo_gui.shell.qt_application import Application

    app = Application()
    if options.self_test:
        from paraphylo_gui.self_test import self_test

        return self_test(options.self_test, options.files)
    return app.run(options.files, options.example)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="paraphylo-gui", description="Open the ParaPhylo window: rooted species trees from duplications."
    )
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="proteomes, orthology files, gene trees, a folder of them, or one .paraphylo project",
    )
    parser.add_argument("--example", action="store_true", help="open the bundled example")
    parser.add_argument(
        "--self-test",
        type=Path,
        metavar="DIR",
        help="load, run and export FILE (or the example), save screenshots in DIR, and exit 0 if all worked",
    )
    parser.add_argument("--version", action="version", version=f"ParaPhylo {__version__}")
    return parser
