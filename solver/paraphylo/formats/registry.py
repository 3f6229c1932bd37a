"""Every format that is recognised. To add one, write a module with a `Format` and list it here."""

from __future__ import annotations

from paraphylo.formats import (
    ensembl,
    fasta,
    genbank,
    gene_trees,
    genome_files,
    gff,
    hits,
    inparanoid,
    oma,
    orthofinder,
    orthoxml,
    others,
    pairs,
    proteinortho,
    species_map,
)
from paraphylo.formats.collector import Format
from paraphylo.formats.text.rows import Head

# The first that fits is taken, so formats with a signature come before those known only by their shape.
FORMATS: tuple[Format, ...] = (
    orthoxml.ORTHOXML,
    genome_files.NCBI_REPORT,
    *others.TEXT,
    genbank.GENBANK,
    fasta.PROTEINS,
    fasta.CODING,
    fasta.TRANSCRIPTS,
    fasta.ASSEMBLY,
    gff.ANNOTATION,
    proteinortho.GROUPS,
    proteinortho.GRAPH,
    orthofinder.GROUPS,
    orthofinder.ORTHOLOGS,
    ensembl.HOMOLOGIES,
    inparanoid.GROUPS,
    inparanoid.TABLE,
    oma.PAIRS,
    oma.GROUPS,
    hits.HITS,
    gene_trees.GENE_TREES,
    species_map.SPECIES_MAP,
    pairs.PAIR_TABLE,
    pairs.INCOMPLETE,
)


def detect(head: Head) -> Format | None:
    """The format of a file, from its content."""
    return next((candidate for candidate in FORMATS if candidate.detect(head)), None)
