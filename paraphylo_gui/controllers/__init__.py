"""What the commands do.

documents  opening and saving
analysis   starting runs
curating   the user's corrections
exports    the Export menu
recovery   unsaved work after a crash
"""
