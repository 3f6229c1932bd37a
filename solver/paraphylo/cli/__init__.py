"""The command line. Each subcommand is a module with `add_arguments` and `execute`.

program                                       parsing, messages and exit codes
run, score, export, compare, simulate, cache  the subcommands
inputs                                        the input files and the settings as flags
terminal                                      the progress bar, and printing beside it
"""

from paraphylo.cli.program import main

__all__ = ["main"]
