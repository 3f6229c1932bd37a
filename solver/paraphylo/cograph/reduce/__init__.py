"""Shrinking a family before it is solved.

reduction  the steps in order
canonical  an order of the genes that does not depend on their names
splitting  the parts that unions and joins do not take apart
modules    sets of genes that act as one
blocks     a heuristic cut of parts too large to hold densely
"""
