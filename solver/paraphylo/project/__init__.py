"""The `.paraphylo` file: a whole analysis in one zip archive.

archive  saving and opening, and the version of the format
codec    the records of `model` to JSON and arrays, and back
"""

from paraphylo.project.archive import Project, is_project, open_project, save_project

__all__ = ["Project", "is_project", "open_project", "save_project"]
