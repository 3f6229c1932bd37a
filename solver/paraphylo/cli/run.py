"""``paraphylo run``."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from paraphylo.cli.inputs import add_input_arguments, input_paths, read_input
from paraphylo.cli.terminal import say
from paraphylo.progress import Phase, Progress

if TYPE_CHECKING:
    from paraphylo.model.result import Result

_WORTH_A_FORECAST, _WORTH_A_PREVIEW = 45, 15
"""Seconds of the whole run, and of what follows the tree."""
_AFTER_THE_TREE = (Phase.PROOFS, Phase.HISTORY, Phase.FILES)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="folder for the results")
    parser.add_argument(
        "--no-pair-tables",
        action="store_true",
        default=argparse.SUPPRESS,
        help="leave out the tables of all ortholog pairs, which for many large genomes take gigabytes",
    )
    add_input_arguments(parser)


def execute(arguments: argparse.Namespace, progress: Progress) -> None:
    from paraphylo.jobs.precompiling import precompiling
    from paraphylo.output.destination import check_destination

    check_destination(arguments.output, input_paths(arguments))
    with precompiling(getattr(arguments, "threads", None)):
        result = _run(arguments, progress)

    from paraphylo.output.plain import describe

    say(f"{describe(result)}\n\nResults are in {arguments.output}; start with report.html.")
    for warning in result.warnings:
        say(f"Warning: {warning}", aside=True)
    for note in result.notes:
        say(f"Note: {note}", aside=True)


def _run(arguments: argparse.Namespace, progress: Progress) -> Result:
    given = read_input(arguments, progress)

    from paraphylo.forecast import forecast
    from paraphylo.jobs.opening import open_workers
    from paraphylo.output.folder import write_results
    from paraphylo.output.plain import drawn
    from paraphylo.pipeline import analyse, finish

    expected = forecast(given.dataset, given.settings)
    if expected.seconds >= _WORTH_A_FORECAST and not given.settings.scheduler:
        say(expected.sentence(), aside=True)
    worth_a_preview = sum(expected.phases[phase] for phase in _AFTER_THE_TREE) >= _WORTH_A_PREVIEW
    with progress.planned(expected.phases):
        with open_workers(given.settings, progress) as workers:
            result = analyse(
                given.dataset, given.settings, curation=given.curation, progress=progress, workers=workers,
                finish=not worth_a_preview,
            )  # fmt: skip
            if worth_a_preview and result.fit:
                say(
                    "\n".join(["The tree is known. Gene histories and files follow.", *drawn(result)]),
                    aside=True,
                )
            result = finish(result, progress, workers=workers)
        write_results(
            result, arguments.output, progress, given.styles, pair_tables="no_pair_tables" not in arguments
        )
    return result
