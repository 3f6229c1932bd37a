"""The scores of a user's own tree, as text and as files."""

from __future__ import annotations

from pathlib import Path

from paraphylo.branches.score import TreeScore
from paraphylo.files import PathLike, write_text, writing_to
from paraphylo.formats.text.tables import write_table
from paraphylo.formats.trees.newick import to_newick
from paraphylo.model.branches import Verdict
from paraphylo.output.plain import draw_tree
from paraphylo.output.tables import as_table, root_rows, support_columns
from paraphylo.words import amount, probability, share, species_listing

FILES = _BRANCHES, _ROOTS, _ROOTED = "scored_branches.tsv", "scored_roots.tsv", "best_rooted.nwk"
_ROOTS_SHOWN = 5


def describe_score(score: TreeScore) -> str:
    tree, names, branches = score.named.tree, score.named.names, score.branches
    labels = [
        f"{Verdict(branches.verdict[node]).words} ({branches.paralogs_for[node]:,} families for, "
        f"{branches.paralogs_against[node]:,} against; confidence {probability(branches.confidence[node])})"
        for node in range(len(tree))
    ]
    roots = [
        f"{rank}. {species_listing(root.side, names)}: support {probability(root.support)}, "
        f"triple weight {amount(root.weight)}"
        + f", duplications against {root.duplications_against:,}"
        * (root.duplications_against >= 0)
        for rank, root in enumerate(branches.roots[:_ROOTS_SHOWN], 1)
    ]
    return "\n".join(
        [
            f"Tree support s: {share(score.support)}; triple weight kept: {amount(score.weight_kept)}",
            "",
            "root (on each branch: what the paralogs say)",
            *draw_tree(tree, names, labels),
            "",
            "The best roots lie between the other species and",
            *roots,
        ]
    )


def write_score(score: TreeScore, folder: PathLike) -> None:
    """The names differ from those of a run's files, so both can share a folder."""
    folder = Path(folder)
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
    columns = support_columns(score.named, score.clade_support, score.branches)
    write_table(folder / _BRANCHES, *as_table(columns))
    write_table(folder / _ROOTS, *root_rows(score.branches.roots, score.named.names))
    write_text(folder / _ROOTED, to_newick(score.best_rooted.tree, score.best_rooted.names) + "\n")
