"""The Families page, and the other widgets that lead from the tree to the genes.

panel                    the page
catalogue                the orthogroups of a result, found on request
listing, filters         the list of families or orthogroups
scenes, pane, details    the figures and tables of the one that is open
menus                    its sequences, tree and graph as files
batch, sequence_export   figures and sequences of many at once
events                   what happened on a branch, for the Tree page
"""
