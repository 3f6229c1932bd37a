"""Simulated species trees, gene families, orthology and search scores, with the truth kept.

scenario     what to simulate
simulate     the way in
species      the dated species tree
gene_trees   families that duplicate, die and jump inside it
observation  the pairs and scores that a program would report
folder       a simulation as files
example      the bundled example
"""
