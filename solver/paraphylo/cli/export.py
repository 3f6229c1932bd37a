"""``paraphylo export``."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from paraphylo.cli.terminal import say
from paraphylo.errors import InputError
from paraphylo.progress import Progress
from paraphylo.words import counted, listing

if TYPE_CHECKING:
    from paraphylo.genes.orthogroups import Groups
    from paraphylo.model.history import Ancestry

_TABLES = ("orthogroups.tsv", "orthogroup_counts.tsv", "branch_events.tsv")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("project", metavar="PROJECT", help="a .paraphylo file with a result, or the folder of a run")
    add("-o", "--output", metavar="DIR", required=True, help="the folder to write to")
    add(
        "--single-copy",
        nargs="?",
        const=1.0,
        type=_share,
        metavar="SHARE",
        help="only the groups with no second copy, and a gene in this share of the species (default: all)",
    )
    add("--aligned", action="store_true", help="align each group")
    add("--concatenate", action="store_true", help="write a supermatrix of the single-copy groups instead")
    add("--tables", action="store_true", help="write the tables of orthogroups and events, not sequences")
    add("--clade", nargs="+", metavar="SPECIES", help="the orthogroups of the smallest clade with these")
    add("--tree", metavar="FILE", help="reconcile with this rooted species tree (Newick or Nexus)")
    add("--threads", type=int, metavar="N", help="processes that align (default: one for each core)")


def execute(arguments: argparse.Namespace, progress: Progress) -> None:
    from paraphylo.cancellation import abandonable
    from paraphylo.genes.orthogroups import ancestry_of, groups_at
    from paraphylo.genes.own_tree import read_own_tree
    from paraphylo.genes.sequences import PARTITIONS, SUPERMATRIX, export_sequences, proteins_of
    from paraphylo.jobs.opening import open_workers
    from paraphylo.output.destination import PROJECT_FILE, check_destination
    from paraphylo.project.archive import open_result
    from paraphylo.settings import Settings

    if arguments.tables and (arguments.aligned or arguments.concatenate):
        raise InputError(
            "--tables writes no sequences, so there is nothing to align.", "Give one or the other."
        )
    folder, project, settings = (
        Path(arguments.output),
        Path(arguments.project),
        Settings(threads=arguments.threads),
    )
    check_destination(folder, names=_TABLES if arguments.tables else (SUPERMATRIX, PARTITIONS))
    result = open_result(project / PROJECT_FILE if project.is_dir() else project)
    if not arguments.tables:
        proteins_of(result, ())
    tree, notes = read_own_tree(arguments.tree, result) if arguments.tree else (None, ())
    for note in notes:
        say(f"Note: {note}", aside=True)
    progress.stage("Finding the orthogroups")
    ancestry = abandonable(lambda: ancestry_of(result, progress, tree), progress)
    groups = groups_at(ancestry, result.genes, _clade(arguments.clade, ancestry, result.genes.species))
    share = 1.0 if arguments.concatenate and arguments.single_copy is None else arguments.single_copy
    chosen = list(range(len(groups))) if share is None else groups.single_copy(share).tolist()
    if not chosen:
        raise _nothing_chosen(groups, share)
    what = counted(len(chosen), "orthogroup" if share is None else "single-copy orthogroup")
    if arguments.tables:
        _write_tables(folder, ancestry, groups, chosen)
        say(f"Wrote {listing(_TABLES)} for {what} to {folder}.")
        return
    aligned, concatenate = arguments.aligned, arguments.concatenate
    with open_workers(settings, progress) as workers:
        export_sequences(
            result, groups, chosen, folder, workers, progress, aligned=aligned, concatenate=concatenate
        )
    if concatenate:
        say(f"Wrote a supermatrix of {what} to {folder}. For a tree from it, run there:")
        say(f"  iqtree2 -s {SUPERMATRIX} -p {PARTITIONS} -m LG+G4 -B 1000")
    else:
        say(f"Wrote the {'aligned ' * aligned}proteins of {what} to {folder}.")


def _share(text: str) -> float:
    try:
        share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        share = -1
    if not 0 <= share <= 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a share of the species, such as 0.8 or 80%")
    return share


def _clade(wanted: list[str] | None, ancestry: Ancestry, names: tuple[str, ...]) -> int:
    tree = ancestry.species_tree
    leaf_of = {names[species]: node for node, species in enumerate(tree.label.tolist()) if species >= 0}
    if unknown := [name for name in wanted or () if name not in leaf_of]:
        raise InputError(
            f"The tree has no species {listing(unknown)}.", f"Choose among {listing(leaf_of, 8)}."
        )
    leaves = [leaf_of[name] for name in wanted or leaf_of]
    node = min(leaves)
    while node < max(leaves):
        node = int(tree.parent[node])
    return node


def _nothing_chosen(groups: Groups, share: float | None) -> InputError:
    if share is None:
        return InputError("There is no orthogroup of two or more genes.", "Choose a larger clade.")
    return InputError(
        f"No orthogroup is single-copy in {share:.0%} of the {len(groups.species)} species.",
        "Ask for a smaller share, as in --single-copy 0.7, or for a clade with --clade.",
    )


def _write_tables(folder: Path, ancestry: Ancestry, groups: Groups, chosen: list[int]) -> None:
    from paraphylo.files import replacing
    from paraphylo.formats.text.tables import write_table
    from paraphylo.genes.orthogroups import groups_at
    from paraphylo.genes.tables import counts_table, events_table, members_table

    events = events_table(ancestry, groups_at(ancestry, groups.genes))
    tables = members_table(groups, chosen), counts_table(groups, chosen), events
    with replacing(folder) as drafts:
        for name, table in zip(_TABLES, tables, strict=True):
            write_table(drafts / name, *table)
