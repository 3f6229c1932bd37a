"""The passes over all families.

batch          families in the form that goes to a worker
jobs           what the worker does with them
family         editing one family
solving        how each pass solves a core
best_editings  the best known editing of every family
budget         the time that unproven families share
"""
