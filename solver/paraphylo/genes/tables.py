"""Orthogroups, their counts, their events and the gene trees as files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from paraphylo.cancellation import abandonable, paced
from paraphylo.files import PathLike
from paraphylo.formats.text.tables import write_table
from paraphylo.formats.trees.gene_trees import write_nhx
from paraphylo.genes.events import EVENT_COLUMNS, event_rows
from paraphylo.genes.gene_trees import gene_trees, has_gene_trees
from paraphylo.genes.orthogroups import Groups, ancestry_of, groups_at
from paraphylo.model.history import Ancestry
from paraphylo.model.result import Result
from paraphylo.progress import Progress

__all__ = ["has_gene_trees", "write_counts", "write_events", "write_gene_trees", "write_orthogroups"]

Table = tuple[Sequence[str], Iterable[Sequence[object]]]


def members_table(groups: Groups, chosen: Iterable[int] | None = None) -> Table:
    rows = (
        (groups.name(group), *groups.genes.name(gene))
        for group in (range(len(groups)) if chosen is None else chosen)
        for gene in groups.members(group).tolist()
    )
    return ("orthogroup", "species", "gene"), rows


def counts_table(groups: Groups, chosen: Iterable[int] | None = None) -> Table:
    """In the layout that CAFE reads, which wants something in the first column."""
    rows = (
        (
            groups.description(group) or "(null)",
            groups.name(group),
            *groups.counts[group, groups.species].tolist(),
        )
        for group in (range(len(groups)) if chosen is None else chosen)
    )
    return ("Desc", "Family ID", *(groups.genes.species[one] for one in groups.species.tolist())), rows


def events_table(ancestry: Ancestry, groups: Groups) -> Table:
    """A branch is named by the species at the two ends of its clade, and their number."""
    tree, names = ancestry.species_tree, groups.genes.species

    def rows() -> Iterator[Sequence[object]]:
        below = [tree.leaves(node) for node in range(len(tree))]
        ends = [(names[species[0]], names[species[-1]], len(species)) for species in below]
        for node, row in event_rows(ancestry, groups, reversed(range(tree.root))):
            yield *ends[node], *row

    return ("first_species", "last_species", "species", *EVENT_COLUMNS), rows()


def write_orthogroups(path: PathLike, result: Result, progress: Progress | None = None) -> None:
    _write(path, members_table(_at_root(result, progress)[1]), progress)


def write_counts(path: PathLike, result: Result, progress: Progress | None = None) -> None:
    _write(path, counts_table(_at_root(result, progress)[1]), progress)


def write_events(path: PathLike, result: Result, progress: Progress | None = None) -> None:
    _write(path, events_table(*_at_root(result, progress)), progress)


def write_gene_trees(path: PathLike, result: Result, progress: Progress | None = None) -> None:
    outer = progress or Progress()
    trees = abandonable(lambda: gene_trees(result, outer.silenced()), outer)
    write_nhx(path, result.genes, paced(trees, outer))


def _at_root(result: Result, progress: Progress | None) -> tuple[Ancestry, Groups]:
    ancestry = abandonable(lambda: ancestry_of(result, progress), progress or Progress())
    return ancestry, groups_at(ancestry, result.genes)


def _write(path: PathLike, table: Table, progress: Progress | None) -> None:
    write_table(path, table[0], paced(table[1], progress or Progress()))
