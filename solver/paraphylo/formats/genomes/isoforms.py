"""Which proteins are isoforms of one gene. Left unmerged, they would look like duplications."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from paraphylo.formats.genomes.sequences import Protein

# Tags that identify a locus. A mere gene name does not: bacterial paralogs share theirs.
_LOCUS_TAGS = (
    re.compile(r"\[locus_tag=([^\]]+)\]"),
    re.compile(r"GeneID[:=](\d+)"),
    re.compile(r"(?:^|\s)(?:gene:|locus=|parent=(?=FBgn)|gene=(?=WBGene))([^\s,;]+)"),
)
_ISOFORM_IDS = re.compile(
    r"(?:sp|tr)\|(\w+)(?:-\d+)?\|.*"  # UniProt
    r"|([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(?:-\d+)?"  # a bare UniProt accession
    r"|(.*_g\d+)_i\d+(?:\.p\d+)?|(comp\d+_c\d+)_seq\d+"  # Trinity and rnaSPAdes, and TransDecoder after them
    r"|(.+)\.t\d+|(.+)-[RP][A-Z]|(.+)-(?:T|mRNA-)\d+"  # AUGUSTUS and BRAKER, MAKER, funannotate
)
_REFSEQ = re.compile(r"(.+?),? isoform (X?\d+|[A-Za-z]{1,2})\b(?!-)")
_NUMBERED = re.compile(r"(.+)[._-][A-Za-z]?\d{1,2}")
_END_RESIDUES = 30
_WORD = 10


def gene_in_header(name: str, description: str) -> str:
    """The gene that a FASTA header names or that its id implies, or an empty string."""
    if ":" in description or "=" in description:
        for pattern in _LOCUS_TAGS:
            if match := pattern.search(description):
                return match[1]
    match = _ISOFORM_IDS.fullmatch(name) if len(name) < 200 else None
    return match[match.lastindex or 0] if match else ""


def group_isoforms(proteins: Sequence[Protein]) -> list[list[Protein]]:
    """The proteins of each gene, longest first."""
    genes: defaultdict[str, list[Protein]] = defaultdict(list)
    products: defaultdict[str, list[tuple[str, Protein]]] = defaultdict(list)
    alone = []
    for protein in sorted(proteins, key=lambda protein: (-len(protein.sequence), protein.id)):
        if protein.gene:
            genes[protein.gene].append(protein)
        elif "isoform" in protein.description and (match := _REFSEQ.match(protein.description[:500])):
            products[match[1].removeprefix("PREDICTED: ")].append((match[2], protein))
        else:
            alone.append([protein])
    return [
        *genes.values(),
        *(gene for same in products.values() for gene in _genes_of_product(same)),
        *alone,
    ]


def _genes_of_product(isoforms: list[tuple[str, Protein]]) -> list[list[Protein]]:
    """RefSeq headers name the product but not the gene, and paralogs can have one product name.

    A gene has one sequence per isoform label. So where a label has several, there are several genes, and
    each protein joins the one that lacks its label and shares most of its words.
    """
    if len({(label, p.sequence) for label, p in isoforms}) == len({label for label, _ in isoforms}):
        return [[protein for _, protein in isoforms]]
    genes: list[tuple[dict[str, str], set[str], list[Protein]]] = []
    for label, protein in isoforms:
        sequence = protein.sequence
        words = {sequence[i : i + _WORD] for i in range(max(1, len(sequence) - _WORD + 1))}
        free = [gene for gene in genes if gene[0].get(label, sequence) == sequence]
        best = max(free, key=lambda gene: len(words & gene[1]), default=None)
        if best is None or 2 * len(words & best[1]) < len(words):
            genes.append(best := ({}, set(), []))
        best[0][label] = sequence
        best[1].update(words)
        best[2].append(protein)
    return [members for _, _, members in genes]


def likely_isoforms(proteins: Sequence[Protein]) -> list[str]:
    """Ids of proteins that look like further isoforms, if there are enough to matter. This is a heuristic.

    Such a protein has exactly the beginning or the end of another. Young paralogs do too, so it takes
    either many of them, or ids or UniProt gene names that agree as well.
    """
    related = _sharing_ends(proteins, [_family_name(protein) for protein in proteins])
    if len(related) > 0.02 * len(proteins):
        return related
    similar = _sharing_ends(proteins, ["any"] * len(proteins))
    return similar if len(similar) > max(10, 0.15 * len(proteins)) else []


def _family_name(protein: Protein) -> str:
    match = re.search(r"\b(?:GN|gene)=([^\s\]]+)", protein.description) or _NUMBERED.fullmatch(
        protein.id[:200]
    )
    return match[1] if match else ""


def _sharing_ends(proteins: Sequence[Protein], names: list[str]) -> list[str]:
    uses = Counter(names)
    lengths: dict[tuple[str, str], int] = {}
    found = []
    for protein, name in zip(proteins, names, strict=True):
        if name and uses[name] > 1:
            size = len(protein.sequence)
            ends = (protein.sequence[:_END_RESIDUES], protein.sequence[-_END_RESIDUES:])
            if {lengths.setdefault((name, end), size) for end in ends} != {size}:
                found.append(protein.id)
    return found
