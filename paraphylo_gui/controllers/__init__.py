"""What the commands do.

documents   opening, adding to and saving a project
analysis    starting runs, and finishing them in the background
curating    the user's corrections and outgroup
exports     the Export menu
recovery    unsaved work after a crash
appearance  the theme
"""
