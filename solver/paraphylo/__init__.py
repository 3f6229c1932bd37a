"""Rooted species trees from gene duplications.

The names in `__all__` are the public API, and keep working in later releases. The modules below this
one are internal. Each name is imported on first use, so importing the package is instant.

In the order in which data flows:

formats     files to a data set
orthology   proteomes to hits, and hits to ortholog pairs
cograph     each family's pairs to the nearest that fit a gene tree
methods     what counts as evidence, and rooting
triples     species triples, and with `quartets` and `trees` the tree that fits the evidence best
branches    the support of each branch and of the root
history     reconciliation and corrected orthology, and in `genes` orthogroups and sequences
pipeline    all of these in order
figures     drawings, without Qt
output      the result folder, and in `project` the project file
api, cli    the two ways in besides the window

Beside these, `simulation` makes data with a known history. The pipeline's small steps are `curate`,
`tabulate`, `warn` and `forecast`. All of them build on:

model, forests                the records that the steps pass on; sums over many trees at once
settings, constants, limits   what the user chooses, what the methods assume, and the largest input
jobs, milp, kernel            worker processes, ILP programs, and compiled routines
progress, cancellation        following and stopping a run
errors, log, words, files     messages, and writing files whole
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
    from paraphylo.api.family import Family
    from paraphylo.api.result import Result, analyse, open_result
    from paraphylo.formats.load import load
    from paraphylo.model.dataset import Dataset, ImportOptions
    from paraphylo.output.folder import write_results
    from paraphylo.output.summary import summarise
    from paraphylo.output.trees import species_tree_text

supply_streams()

_LAZY = {
    "Dataset": "model.dataset",
    "Family": "api.family",
    "ImportOptions": "model.dataset",
    "Result": "api.result",
    "analyse": "api.result",
    "load": "formats.load",
    "open_result": "api.result",
    "species_tree_text": "output.trees",
    "summarise": "output.summary",
    "write_results": "output.folder",
}

__all__ = [
    "Cancelled",
    "ComputeError",
    "Dataset",
    "Family",
    "ImportOptions",
    "InputError",
    "OutputError",
    "ParaPhyloError",
    "Progress",
    "Result",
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


def __dir__() -> list[str]:
    return sorted(__all__)


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
