"""How far each branch and the root can be trusted, and which families say so.

judge        the way in: a call and a confidence for each branch and for the root
contests     each branch against its rivals, by quartets of orthologs
tally        the same by species triples, with one vote for each family; `counting` counts those
confidence   from votes to confidence
root_shares  the support for each position of the root
roots        those positions, ranked
votes        the families for and against one branch
explain      a call in plain sentences
score        the same for a tree of the user's own
"""
