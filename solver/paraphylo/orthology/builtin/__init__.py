"""The protein search that needs no other program.

engine     cuts a search into jobs
tiles      the jobs: align all candidates, scout for the best few, or align given pairs
encoding   proteins as arrays, with repeats masked
seeds      candidates, from shared seeds
banded     Smith-Waterman in a straight band, or in one that follows shared words
scoring    the alphabet and BLOSUM62
lanes      vector instructions
"""
