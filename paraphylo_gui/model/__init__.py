"""The window's state. Nothing here imports Qt.

state        all that the window shows
history      the steps that Undo retraces
renaming     keeping the work when the input changes
selection    where the user is in it
preferences  what is remembered between starts
gene_search  finding genes
verdict      a result in plain words, and what to do next
tasks        the jobs that run in other processes
sharing      their outcomes, without copies of what is here already
"""
