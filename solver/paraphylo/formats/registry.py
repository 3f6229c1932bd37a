"""Every format that is recognised. To add one, write a module with a `Format` and list it here."""

from __future__ import annotations

from paraphylo.formats.collector import Format
from paraphylo.formats.folders import unusable_files
from paraphylo.formats.genomes import fasta, genbank, genome_files, gff
from paraphylo.formats.pairs import (
    ensembl,
    hits,
    inparanoid,
    oma,
    orthofinder,
    orthoxml,
    pair_table,
    proteinortho,
)
from paraphylo.formats.species import species_map
from paraphylo.formats.text.rows import Head
from paraphylo.formats.trees import gene_trees

# The first that fits is taken, so formats with a signature come before those known only by their shape.
FORMATS: tuple[Format, ...] = (
    orthoxml.ORTHOXML,
    genome_files.NCBI_REPORT,
    *unusable_files.TEXT,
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
    pair_table.PAIR_TABLE,
    pair_table.INCOMPLETE,
)


def detect(head: Head) -> Format | None:
    """The format of a file, from its content."""
    return next((candidate for candidate in FORMATS if candidate.detect(head)), None)
