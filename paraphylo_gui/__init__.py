"""The ParaPhylo window. It imports `paraphylo`, never the reverse.

app, display  the command, and whether a window can open
shell/        the main window, its menus, toolbar and status bar
controllers/  opening, running, curating, saving and exporting
panels/       the pages
dialogs/      everything that asks
views/        showing and exporting figures
widgets/      small parts that give all pages one look
workers       threads with progress and cancellation
model/        the state that all of those show, free of Qt
self_test     drives the window from input to exported files
"""
