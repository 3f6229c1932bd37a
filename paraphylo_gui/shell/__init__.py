"""The frame around the pages.

qt_application           the start, and errors that nobody caught
window                   puts the parts together
commands                 every command, with its keys and its place in the menus
toolbar, finder          the bar above the pages
status                   the verdict above the tree, and the status bar
pages                    the stack of panels
"""
