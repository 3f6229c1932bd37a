"""Tree files.

newick, nexus  the two syntaxes
gene_trees     the reader of gene trees
build_forest   from those to the model's forest
species_trees  species trees in and out
"""
