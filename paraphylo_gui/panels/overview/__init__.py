"""Plots of the whole result, and the candidates for horizontal transfer.

panel      the page
plots      bars and a heat map to zoom and click
transfers  the table of candidates
"""
