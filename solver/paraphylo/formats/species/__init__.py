"""Which species a gene belongs to, and what it is called.

naming         species named by files
ids            species inside gene ids
leading_words  species as the first words of ids
taxa           names for taxon numbers and stable ids
species_map    the user's table of ids and species
misreading     the last check on the species found
renaming       new names, and species left out
"""
