"""From proteomes to hits to an orthology relation. In the order that the data flows:

scope           what the settings ask of a search, and whether the hits at hand serve them
forecast        the time and memory that a search will take
search          the way in: from a dataset's proteins to its hits
proteomes       proteomes by content, and the table of alignments
selective       the default search: draft families from a few pairs of proteomes, then complete them
neighbours      which pairs of proteomes those are
builtin/        seeds and alignments
diamond         the exhaustive search by DIAMOND
cache           finished searches on disk
statistics      bit scores and E-values
inference       from hits to ortholog pairs
spectral        splitting loose families
missed_genes    genes that an annotation lacks, found among its `reading_frames`
thinning        the hits that a project keeps
"""
