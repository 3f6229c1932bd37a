"""Figures as Qt-free scenes, which the window paints and `svg` writes.

scene/         shapes, colours and text: what every figure is made of
tree_style     how the user wants the species tree drawn
traits         values by species to draw beside it, which trait_table reads
species_tree/  the species tree
family/        one family's graph, matrix, gene tree and reconciliation
comparison/    two species trees face to face
plots/         charts of a whole result
svg            a scene as SVG
"""
