"""Finding out before a long run that its results could not be written."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from paraphylo.errors import OutputError
from paraphylo.files import PathLike, check_replaceable, check_writable, remove_stale_drafts, writing_to

PROJECT_FILE = "result.paraphylo"
RESULT_FILES = (
    "species_tree.nwk",
    "species_tree_confidence.nwk",
    "species_tree_plain.nwk",
    "species_tree_lengths.nwk",
    "species_tree.svg",
    "consensus_tree.nwk",
    "branches.tsv",
    "roots.tsv",
    "transfers.tsv",
    "families.tsv",
    "genes.tsv",
    "triples.tsv",
    "closure.tsv",
    "edited_orthology.tsv",
    "edited_orthology.orthoxml",
    "cotrees.nhx",
    "refined_orthology.tsv",
    "cotrees.nex",
    "orthogroups.tsv",
    "orthogroups.orthoxml",
    "orthogroup_counts.tsv",
    "branch_events.tsv",
    "gene_trees.nhx",
    "report.html",
    PROJECT_FILE,
    "summary.json",
)
"""Every file that a run may write, and so replaces or removes."""

_READABLE_OUTPUTS = {
    "edited_orthology.tsv",
    "edited_orthology.orthoxml",
    "refined_orthology.tsv",
    "cotrees.nhx",
    "genes.tsv",
    "cotrees.nex",
    "gene_trees.nhx",
    "orthogroups.tsv",
    "orthogroups.orthoxml",
    "best_rooted.nwk",
    PROJECT_FILE,
}


def check_destination(
    folder: PathLike, inputs: Iterable[PathLike] = (), names: Iterable[str] = RESULT_FILES
) -> None:
    """Raise `OutputError` if the files `names` cannot be written to `folder`, or would replace an input."""
    with writing_to(folder):
        target = Path(folder).resolve()
        for path in map(Path, inputs):
            if path.name in _READABLE_OUTPUTS and path.resolve().parent == target:
                raise OutputError(
                    "The results would replace this input.", "Choose another folder.", str(path)
                )
        nearest = next(place for place in (target, *target.parents) if place.exists())
        if not nearest.is_dir():
            raise OutputError(
                "This is a file, not a folder.", "Choose a folder for the results.", str(nearest)
            )
        remove_stale_drafts(target)
        check_writable(nearest)
        check_replaceable(Path(folder, name) for name in names)
