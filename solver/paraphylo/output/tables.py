"""The tables of a result, each as a header and rows. An empty cell means no evidence."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.branches import Branches, RootPosition, Verdict
from paraphylo.model.families import Status, family_name
from paraphylo.model.result import Result
from paraphylo.model.tree import NamedTree
from paraphylo.output.summary import number

Row = Sequence[object]
Table = tuple[list[str], Iterable[Row]]
Columns = dict[str, Iterable[object]]


def families_table(result: Result) -> Table:
    families, table = result.families, result.table
    columns: Columns = {
        "family": map(family_name, range(len(families))),
        "genes": table.genes.tolist(),
        "species": table.species.tolist(),
        "duplications": table.duplications.tolist(),
        "inserted": table.inserted.tolist(),
        "deleted": table.deleted.tolist(),
        "edit_cost": map(number, families.cost.tolist()),
        "edit_lower_bound": map(number, families.lower_bound.tolist()),
        "status": (Status(status).words for status in families.status.tolist()),
        "informative": map(yes_no, table.informative.tolist()),
    }
    return as_table(columns)


def genes_table(result: Result) -> Table:
    genes = result.genes
    rows = (
        (*genes.name(gene), family_name(family) if family >= 0 else None, genes.descriptions[gene])
        for gene, family in enumerate(result.family_of.tolist())
    )
    return ["species", "gene", "family", "description"], rows


def branches_table(result: Result) -> Table:
    """One row for each inner branch, named by the species below it."""
    fit, branches, history = result.fit, result.branches, result.history
    if not (fit and branches):
        return ["clade"], []
    clades = fit.tree.clades()

    def numbers(values: Floats | Ints | None) -> Iterable[object]:
        return [None] * len(clades) if values is None else map(number, values[clades].tolist())

    return as_table(
        support_columns(NamedTree(fit.tree, result.genes.species), fit.clade_support, branches)
        | {
            "families_for": numbers(branches.families_for),
            "families_against": numbers(branches.families_against),
            "bootstrap": numbers(result.bootstrap.frequency if result.bootstrap else None),
            "tied": map(yes_no, fit.tied[clades]),
            "duplications": numbers(history.duplications if history else None),
            "confirmed_duplications": numbers(history.confirmed if history else None),
            "losses": numbers(history.losses if history else None),
            "length": numbers(branches.length),
            "gains": numbers(history.gains if history else None),
            "ancestral_genes": numbers(history.genes if history else None),
        }
        | call_columns(clades, branches)
    )


def support_columns(named: NamedTree, clade_support: Floats, branches: Branches) -> Columns:
    clades = named.tree.clades()
    below = [named.tree.leaves(node) for node in clades]
    return {
        "clade": [_names(species, named.names) for species in below],
        "size": map(len, below),
        "support": map(number, clade_support[clades]),
        "confidence": map(number, branches.confidence[clades]),
        "well_supported": map(yes_no, branches.well_supported[clades]),
        "paralogs": [Verdict(verdict).words for verdict in branches.verdict[clades]],
        "paralogs_for": branches.paralogs_for[clades].tolist(),
        "paralogs_against": branches.paralogs_against[clades].tolist(),
    }


def call_columns(clades: Sequence[int], branches: Branches) -> Columns:
    doubts = [branches.doubt(node) for node in clades]
    return {"call": [doubt.call.words for doubt in doubts], "reason": [doubt.words for doubt in doubts]}


def roots_table(result: Result) -> Table:
    return root_rows(result.branches.roots if result.branches else (), result.genes.species)


def root_rows(roots: Sequence[RootPosition], names: Sequence[str]) -> Table:
    """The positions of the root, best first. Each lies between the species of `side` and the rest."""
    rows = [
        (
            rank,
            _names(root.side, names),
            *map(number, (root.weight, root.support, root.paralog_support)),
            root.duplications_against if root.duplications_against >= 0 else None,
        )
        for rank, root in enumerate(roots, 1)
    ]
    return ["rank", "side", "triple_weight", "support", "paralog_support", "duplications_against"], rows


def transfers_table(result: Result) -> Table:
    """One row for each gene whose removal resolves a family's conflict with the tree."""
    rows = [
        (
            rank,
            family_name(found.family),
            number(found.conflict),
            number(found.strength),
            *result.genes.name(gene),
        )
        for rank, found in enumerate(result.history.transfers if result.history else (), 1)
        for gene in found.genes
    ]
    return ["rank", "family", "conflict", "strength", "species", "gene"], rows


def as_table(columns: Columns) -> Table:
    return list(columns), zip(*columns.values(), strict=True)


def _names(species: Iterable[int], names: Sequence[str]) -> str:
    return ", ".join(names[number] for number in sorted(species))


def yes_no(value: object) -> str:
    return "yes" if value else "no"
