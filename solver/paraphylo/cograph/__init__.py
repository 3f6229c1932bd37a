"""Cograph editing: from ortholog pairs to gene trees with their events.

editing      the way in
passes/      families as jobs, and the budget that they share
recognition  whether a graph is a cograph, and its cotree
graph, core  a family as gains, and the dense pieces that are left to solve
reduce/      from a family to those pieces
search/      good editings, and exact ones of small pieces
bounds/      proofs that no editing is cheaper
locks        the user's forced and forbidden pairs
reference    the paper's plain ILP
hashing      hashes that are the same everywhere
"""
