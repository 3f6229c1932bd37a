"""Everything that asks or tells in a window of its own.

files, question            the system's file dialogs, and questions that need an answer first
importing, species_choice  how the input is read
outgroup                   where the root goes
error                      what went wrong, and what to do
help                       the tutorial, the glossary and About
"""
