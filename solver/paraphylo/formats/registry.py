"""Every format that is recognised. To add one, write a module with a `Format` and list it here."""

from __future__ import annotations

from paraphylo.formats.collector import Format
from paraphylo.formats.folders import unusable_files
from paraphylo.formats.genomes import fasta, genbank, genome_files, gff
from paraphylo.formats.pairs import (
    biomart,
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
    proteinortho.GROUPS,
    orthoxml.ORTHOXML,
    genome_files.NCBI_REPORT,
    *unusable_files.TEXT,
    genbank.GENBANK,
    gff.ANNOTATION,
    gff.WITH_DNA,
    gff.SPLICE_LIST,
    fasta.ALIGNMENT,
    fasta.PROTEINS,
    fasta.CODING,
    fasta.TRANSCRIPTS,
    fasta.ASSEMBLY,
    proteinortho.GRAPH,
    orthofinder.GROUPS,
    orthofinder.ORTHOLOGS,
    biomart.EXPORT,
    ensembl.HOMOLOGIES,
    inparanoid.GROUPS,
    inparanoid.TABLE,
    oma.PAIRS,
    oma.GROUPS,
    oma.FASTOMA_GROUPS,
    hits.HITS,
    gene_trees.GENE_TREES,
    species_map.SPECIES_MAP,
    pair_table.PAIR_TABLE,
    pair_table.INCOMPLETE,
)


def detect(head: Head) -> Format | None:
    """The format of a file, from its content."""
    # There may be many thousands of these, and looking for a header in their long lines is slow.
    if head.text.startswith("(") and gene_trees.GENE_TREES.detect(head):
        return gene_trees.GENE_TREES
    return next((candidate for candidate in FORMATS if candidate.detect(head)), None)


def named(name: str) -> Format:
    return next(form for form in FORMATS if form.name == name)
