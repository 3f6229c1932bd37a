"""The files that a run leaves for the user.

destination          their names, and whether they can be written
folder               writing all of them
trees                the species tree as text and as a drawing
tables, long_tables  the TSV files; those of pairs and triples are written in blocks
other_programs       forms for FigTree and pyham
summary, plain       the key numbers as JSON, and in words for the terminal
report               the HTML page, with `methods_text` and the `command` that repeats the run
scores               what `paraphylo score` gives
"""
