"""Lower bounds on the cost of an editing, from the cheapest to the dearest.

packing         induced P4s that share out their pairs
inequalities    the rows that all cographs satisfy
relaxation      the linear relaxation
cuts, sampling  stronger rows, and where to look for them
tightening      raising the relaxation's bound with those
ilp             the ILP with only the rows that it needs
"""
