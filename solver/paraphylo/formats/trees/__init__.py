"""Tree files.

newick, nexus  the two syntaxes
plain_newick   the quick way through plain Newick
gene_trees     the reader of gene trees
build_forest   from those to the model's forest
species_trees  species trees in and out
"""
