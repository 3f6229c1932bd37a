"""The questions that come after the tree, answered from a result. What an older project lacks is computed.

orthologs      a gene's orthologs, and of which kind
orthogroups    the groups at the root or at any clade, and their patterns of presence
naming         what to call a set of genes
events         what arose, was duplicated or was lost on a branch, and how far an absence can be trusted
gene_trees     whole gene trees with lengths, and the reconciled tree of an orthogroup
sequences      FASTA, alignments and the supermatrix
own_tree       a species tree of the user's own to reconcile with
tables         all of that as files
"""
