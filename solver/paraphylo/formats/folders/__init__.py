"""Which of the user's files to read.

result_folders  the folders that known programs leave
selection       the choice among all files
unusable_files  files that cannot give a tree, each with its advice
"""
