"""Which species a gene belongs to, and what it is called.

naming       species named by files
ids          species inside gene ids
species_map  the user's table of ids and species
renaming     new names, and species left out
"""
