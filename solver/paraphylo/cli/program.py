"""Parsing the arguments, and turning whatever happens into a message and an exit code."""

from __future__ import annotations

import argparse
import io
import logging
import os
import sys
from collections.abc import Sequence

from paraphylo.cli import cache, compare, export, run, score, simulate
from paraphylo.cli.terminal import printable, terminal_progress
from paraphylo.errors import Cancelled, InputError, OutputError, ParaPhyloError, explained
from paraphylo.log import diagnostics, start_log
from paraphylo.version import __version__

log = logging.getLogger(__name__)

_COMMANDS = {
    "run": (run, "infer a rooted species tree from genomes or ortholog pairs"),
    "score": (score, "score the branches and roots of your own tree against the paralogs"),
    "export": (export, "write orthogroups as sequences, alignments, a supermatrix or tables"),
    "compare": (compare, "give the distances between two rooted trees"),
    "simulate": (simulate, "simulate gene families along a known species tree"),
    "cache": (cache, "show or clear the cache of protein searches"),
}
_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130


def build_parser() -> argparse.ArgumentParser:
    # No abbreviations: a flag added later would make a script's abbreviation ambiguous.
    parser = argparse.ArgumentParser(
        prog="paraphylo",
        description="Rooted species trees from gene duplications. The window is paraphylo-gui.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"ParaPhylo {__version__}")
    parser.add_argument("--diagnostics", action="store_true", help="print what a bug report should include")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")
    for name, (module, purpose) in _COMMANDS.items():
        description = f"{purpose[0].upper()}{purpose[1:]}."
        module.add_arguments(
            commands.add_parser(name, help=purpose, description=description, allow_abbrev=False)
        )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = build_parser()
    arguments = parser.parse_args(argv)
    if arguments.diagnostics:
        print(diagnostics())
        return 0
    if arguments.command is None:
        parser.error("name a command, such as: paraphylo run --example -o results")

    log_file = start_log()
    try:
        with terminal_progress() as progress:
            _COMMANDS[arguments.command][0].execute(arguments, progress)
        sys.stdout.flush()
    except (KeyboardInterrupt, Cancelled):
        return _stop("Interrupted. Earlier results are unchanged.", _INTERRUPTED)
    except BrokenPipeError:
        # Whoever read our output has stopped, as `head` does. Python must not try to flush again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OutputError) as error:
        return _stop(str(error), _BAD_INPUT)
    except Exception as error:
        if not isinstance(error, ParaPhyloError):
            log.exception("Unexpected error")
        return _stop(f"{explained(error)} (Log: {log_file})", _FAILED)
    return 0


def _stop(message: str, code: int) -> int:
    log.error("%s", message)
    print(f"paraphylo: {printable(message)}", file=sys.stderr)
    return code
