"""Files of ortholog pairs or search hits.

pair_table, pair_table_fast  our own table, and the quick way through a plain one
hits                         BLAST, DIAMOND and MMseqs2

Each other module reads the program or database that it is named after.
"""
