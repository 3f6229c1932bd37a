"""Sequence files, and the proteome of each species.

genome_files         which files belong to one species
fasta, genbank, gff  the readers; gff also reads GTF and splice lists
sequences            what they give, and translation
gene_calls           the genes of a bare assembly
headers              the gene, symbols and product in a FASTA header
isoforms             which proteins are of one gene
proteomes            one species' proteins, from the best of its files
"""
