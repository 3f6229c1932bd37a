"""Which of the user's files to read.

result_folders  the folders that known programs leave
overruling      the user's word on what a file is
family_files    what lies around gene trees
nearby          helpful files that were not given
selection       the choice among all files
unusable_files  files that cannot give a tree, each with its advice
"""
