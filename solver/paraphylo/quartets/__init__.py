"""The unrooted species tree that agrees with the most quartets of orthologs.

extraction  the quartets of event-labelled gene trees
counting    how many of them a branch or a tree agrees with
search      a good tree, by neighbour joining and interchanges
proof       the best tree with its ties, or a bound
"""
