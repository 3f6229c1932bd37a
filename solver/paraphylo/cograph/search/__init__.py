"""Finding cheap editings.

annealing         prune and regraft, a heuristic
restarts          how often and how long it runs
subset_dp         exact, over all subsets
pruned_subset_dp  exact, over the subsets that can still win
"""
