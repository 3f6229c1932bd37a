"""The species tree as a figure.

figure                      the way in
branch_facts                what is known of each branch
reshaping, clades           hiding species and weak branches; finding the user's groups in a tree
layout, geometry, frames    where the nodes go, and the size on the page
drawing, unrooted           branches, marks and names
branch_labels, clade_marks  numbers on branches, and the user's names for clades
trait_columns               traits beside the tips
page_fit                    the same figure for a page of a given width
as_text                     the tree as drawn, for other programs
"""

from paraphylo.figures.species_tree.figure import species_tree_scene

__all__ = ["species_tree_scene"]
