"""One gene family as figures.

pairs                  its ortholog pairs before and after editing
graph, matrix          two ways to draw those
gene_tree              its tree, with events
reconciliation, tubes  that tree inside the species tree
"""
