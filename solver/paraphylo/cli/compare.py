"""``paraphylo compare``."""

from __future__ import annotations

import argparse

from paraphylo.cli.terminal import say
from paraphylo.progress import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", metavar="A", help="a rooted tree (Newick or Nexus)")
    parser.add_argument("second", metavar="B", help="another, with at least three of the same species")
    parser.epilog = "Prints a tab-separated table. Normalised, 0 is the same tree and about 1 is unrelated."


def execute(arguments: argparse.Namespace, progress: Progress) -> None:
    from paraphylo.formats.trees.species_trees import read_species_tree
    from paraphylo.trees.distances import TITLES, compare_trees

    paths = arguments.first, arguments.second
    trees = [read_species_tree(path) for path in paths]
    found = compare_trees(*trees)
    for path, named, only in zip(paths, trees, (found.only_a, found.only_b), strict=True):
        if len(named.tree.children[-1]) > 2:
            say(f"The tree in {path} may be unrooted. It is compared as it is written.", aside=True)
        if only:
            say(f"Left out, as they are only in {path}: {', '.join(only)}", aside=True)
    say("measure\traw\tnormalised\tname")
    for key, raw, normalised, title in zip(
        found.raw._fields, found.raw, found.normalised, TITLES, strict=True
    ):
        say(f"{key.upper()}\t{round(raw, 4):.12g}\t{normalised:.4f}\t{title}")
