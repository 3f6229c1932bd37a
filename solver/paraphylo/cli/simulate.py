"""``paraphylo simulate``."""

from __future__ import annotations

import argparse
from typing import Any

from paraphylo.cli.terminal import say
from paraphylo.progress import Progress
from paraphylo.settings import flag
from paraphylo.simulation.scenario import SCENARIO_OPTIONS, Scenario

_NEEDS = {
    "noise_model": "noise",
    "xenologs": "transfer",
    "replacing": "transfer",
    "divergence": "scores",
    "rate_variation": "scores",
    "score_noise": "scores",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="folder for input and truth")
    tree = parser.add_mutually_exclusive_group()
    tree.add_argument("--species-tree", metavar="FILE", help="A rooted tree (Newick, Nexus) to simulate in.")
    for name, option in SCENARIO_OPTIONS.items():
        how: dict[str, Any] = {"type": option.kind, "metavar": "N" if option.kind is int else "X"}
        if option.kind is bool or option.choices:
            how = {"choices": option.choices} if option.choices else {"action": "store_true"}
        text = option.help + ("" if option.kind is bool else f" (default: {getattr(Scenario, name)})")
        group = tree if name == "species" else parser
        group.add_argument(flag(name), default=argparse.SUPPRESS, help=text, **how)


def execute(arguments: argparse.Namespace, progress: Progress) -> None:
    from paraphylo.formats.trees.species_trees import read_species_tree
    from paraphylo.simulation.folder import check_folder, describe, write_simulation
    from paraphylo.simulation.simulate import simulate
    from paraphylo.simulation.species import dated

    tree = None
    if arguments.species_tree is not None:
        tree = read_species_tree(arguments.species_tree)
        dated(tree, arguments.species_tree)
    scenario = Scenario(
        species_tree=tree, **{k: v for k, v in vars(arguments).items() if k in SCENARIO_OPTIONS}
    )
    for name, needed in _NEEDS.items():
        if name in arguments and not getattr(scenario, needed):
            say(f"{flag(name)} has no effect without {flag(needed)}.", aside=True)
    check_folder(arguments.output)
    simulation = simulate(scenario, progress)
    write_simulation(simulation, arguments.output, progress)
    say(describe(simulation, arguments.output))
