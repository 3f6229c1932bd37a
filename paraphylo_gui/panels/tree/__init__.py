"""The species tree, with the evidence for each branch and the controls of the figure.

panel                      the page
evidence, votes, columns   why a branch is there
clades                     the menu of the selected branch
style_form, traits         the look of the figure, and the user's data beside it
styling                    changes of style as steps of Undo
"""
