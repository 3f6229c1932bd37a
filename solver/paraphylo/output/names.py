"""The names of the files in a result folder."""

PROJECT_FILE = "result.paraphylo"

RESULT_FILES = (
    "species_tree.nwk",
    "species_tree_confidence.nwk",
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
    "report.html",
    PROJECT_FILE,
    "summary.json",
)
"""Every file that a run may write. Those that it does not are removed, lest they pass for its results."""
