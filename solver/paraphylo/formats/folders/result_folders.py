"""Result folders of known programs, in which most files are by-products that need not even be opened."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import PurePath

from paraphylo.formats.report import Report
from paraphylo.formats.text.input_file import InputFile

# A folder with the ortholog pairs, its program, and neighbours that show its parent to be all results.
_RESULT_FOLDERS = {
    "Orthologues": (
        "OrthoFinder",
        {"Orthogroups", "WorkingDirectory", "Gene_Trees", "Species_Tree", "Log.txt"},
    ),
    "PairwiseOrthologs": (
        "OMA",
        {"Map-SeqNum-ID.txt", "OrthologousGroups.txt", "HierarchicalGroups.orthoxml"},
    ),
    "species_to_species_orthologs": ("SonicParanoid", {"ortholog_groups", "run_info.txt", "species.tsv"}),
    "dir_step4": ("Broccoli", set()),
}
_BROCCOLI_STEPS = {"dir_step1", "dir_step2", "dir_step3"}
OUR_PAIRS = "edited_orthology.tsv"
_OUR_FILES = re.compile(
    r"(species_tree\w*|consensus_tree|branches|roots|transfers|families|genes|triples|\w+_orthology|\w*cotrees"
    r"|summary|report|result)\.(tsv|nwk|nhx|nex|nexus|xml|orthoxml|phyloxml|json|html|svg|paraphylo)"
)

_PROSE = re.compile(
    r"(readme|license|licence|changelog|checksums|md5sums?|md5checksums)([._-].*)?|.*\.(md|rst|log)",
    re.IGNORECASE,
)


def without_by_products(files: Sequence[InputFile], report: Report) -> list[InputFile]:
    """`files` without what lies beside a program's folder of pairs. Files chosen by name always stay."""
    entries: dict[PurePath, set[str]] = {}
    for file in files:
        if not file.named:
            path = file.path
            while path.name and path.name not in entries.setdefault(path.parent, set()):
                entries[path.parent].add(path.name)
                path = path.parent
    unwanted: dict[PurePath, str] = {}
    for folder, names in entries.items():
        unwanted.update({folder / name: "notes or a log" for name in filter(_PROSE.fullmatch, names)})
        if {OUR_PAIRS, "summary.json"} <= names:
            ours = filter(_OUR_FILES.fullmatch, names - {OUR_PAIRS})
            unwanted.update({folder / name: "a result of ParaPhylo" for name in ours})
        for wanted, (program, neighbours) in _RESULT_FOLDERS.items():
            if wanted in names:
                others = names - {wanted} if names & neighbours else names & _BROCCOLI_STEPS
                reason = f"other {program} output; the pairs are in {wanted}"
                unwanted.update({folder / name: reason for name in others})
    if not unwanted:
        return list(files)
    kept = []
    for file in files:
        place = next((path for path in (*reversed(file.path.parents), file.path) if path in unwanted), None)
        if place is None or file.named:
            kept.append(file)
        else:
            report.skip(str(place), unwanted[place])
    return kept
