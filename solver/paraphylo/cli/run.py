"""``paraphylo run``."""

from __future__ import annotations

import argparse

from paraphylo.cli.inputs import add_input_arguments, input_paths, read_input
from paraphylo.cli.terminal import say
from paraphylo.progress import Progress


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
    from paraphylo.output.destination import check_destination

    check_destination(arguments.output, input_paths(arguments))
    given = read_input(arguments, progress)

    from paraphylo.output.folder import write_results
    from paraphylo.output.plain import describe
    from paraphylo.pipeline import analyse

    result = analyse(given.dataset, given.settings, curation=given.curation, progress=progress)
    write_results(
        result, arguments.output, progress, given.styles, pair_tables="no_pair_tables" not in arguments
    )
    say(f"{describe(result)}\n\nResults are in {arguments.output}; start with report.html.")
    for warning in result.warnings:
        say(f"Warning: {warning}", aside=True)
