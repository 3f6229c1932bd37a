"""The plain data that the steps pass to each other: frozen dataclasses of arrays, numbers and text.

dataset, curation   the input, and the user's corrections to it
hits, relation      search hits; genes and their ortholog pairs
tree, pairs         rooted trees and forests, and the ortholog pairs of a forest
ancestors           last common ancestors: of some leaves, of two nodes, and of gene trees' species
unrooted            a species tree without its root
families            the gene families after editing
evidence, fit       what the species tree is fitted to, and the fitted tree
inference           all of these together: a run up to its tree
branches, history   the support of that tree, and what it says of the genes
result              the whole run
arrays, names       names for the array types; species names as people type them
"""
