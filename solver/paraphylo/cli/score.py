"""``paraphylo score``."""

from __future__ import annotations

import argparse
from dataclasses import replace

from paraphylo.cli.inputs import add_input_arguments, read_input
from paraphylo.cli.terminal import say
from paraphylo.progress import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("own_tree", metavar="TREE", help="your species tree (Newick or Nexus)")
    parser.add_argument("-o", "--output", metavar="DIR", help="also write the scores as tables here")
    add_input_arguments(parser)


def execute(arguments: argparse.Namespace, progress: Progress) -> None:
    from paraphylo.branches.score import match_species, score_tree
    from paraphylo.formats.trees.species_trees import read_species_tree
    from paraphylo.output.destination import check_destination
    from paraphylo.output.scores import FILES, describe_score, write_score
    from paraphylo.pipeline import analyse

    tree = read_species_tree(arguments.own_tree)
    if arguments.output:
        check_destination(arguments.output, [arguments.own_tree], names=FILES)
    given = read_input(arguments, progress)
    # Names that do not match should stop us now, not after the analysis.
    match_species(tree, given.dataset.genes.species)
    result = given.result
    if result is None or given.curation != result.curation or not given.settings.agrees(result.settings):
        settings = replace(given.settings, bootstrap=0, refine=False)
        result = analyse(given.dataset, settings, curation=given.curation, progress=progress)
    score = score_tree(result, tree, progress)
    if arguments.output:
        write_score(score, arguments.output)
    say(describe_score(score))
    for note in score.notes:
        say(f"Note: {note}", aside=True)
