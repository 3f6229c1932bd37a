"""The frame around the pages.

qt_application           the start, and errors that nobody caught
window                   puts the parts together
commands                 every command, with its keys and its place in the menus
toolbar, finder, status  the bars above and below
pages                    the stack of panels
"""
