"""Rooted species trees from gene duplications.

The names in `__all__` are the public API, and keep working in later releases. The modules below this
one are internal. Each name is imported on first use, so importing the package is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from paraphylo.errors import Cancelled, ComputeError, InputError, OutputError, ParaPhyloError
from paraphylo.files import example_path
from paraphylo.log import supply_streams
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from paraphylo.version import __version__

if TYPE_CHECKING:
    from paraphylo.formats.load import load
    from paraphylo.model.dataset import ImportOptions
    from paraphylo.output.folder import write_results
    from paraphylo.output.summary import summarise
    from paraphylo.output.trees import species_tree_text
    from paraphylo.pipeline import analyse
    from paraphylo.project.archive import open_result

supply_streams()

_LAZY = {
    "ImportOptions": "model.dataset",
    "analyse": "pipeline",
    "load": "formats.load",
    "open_result": "project.archive",
    "species_tree_text": "output.trees",
    "summarise": "output.summary",
    "write_results": "output.folder",
}

__all__ = [
    "Cancelled",
    "ComputeError",
    "ImportOptions",
    "InputError",
    "OutputError",
    "ParaPhyloError",
    "Progress",
    "Settings",
    "__version__",
    "analyse",
    "example_path",
    "load",
    "open_result",
    "species_tree_text",
    "summarise",
    "write_results",
]


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
