"""The methods: what counts as evidence for the species tree, given each kind of input.

choice             which method runs, and why
orthologs          the ortholog pairs that a run starts from
bootstrap          resampling, under any method

From the paralogs alone (``published`` and ``robust``):

robust             the pairs that a search probably missed
paralogs           the cotrees, with a credit for each duplication
triple_tree        the tree of their triples

From gene trees (``combined``):

combined           its steps, in order
score_trees        a gene tree from a family's scores, by `neighbour_joining`
events             speciations and duplications in gene trees
rooting            the root of a gene tree, by its `root_costs`
topology           the unrooted species tree
root/              its root
lengths            its branch lengths
"""
