"""One gene family as figures.

pairs                  its ortholog pairs before and after editing
graph, matrix          two ways to draw those
graphml                the same as a file for Cytoscape
gene_tree, alignment   its tree, with events, and its proteins beside that
reconciliation, tubes  that tree inside the species tree
"""
