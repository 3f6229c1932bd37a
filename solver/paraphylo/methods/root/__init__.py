"""The root of an unrooted species tree.

duplications  those that are beyond doubt, each of which rules out a part of the tree
clock         what branch lengths, the gene trees' own roots or the given pairs say of each position
weighing      the two together: the choice, and the support for every position
outgroup      the user's own choice
"""
