"""What the paths dropped on the window are, quickly enough to decide where they go."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from enum import Enum
from pathlib import Path

from paraphylo.errors import InputError
from paraphylo.files import PathLike
from paraphylo.formats.text.archives import plain_file
from paraphylo.formats.text.input_file import HEAD_BYTES
from paraphylo.formats.text.rows import Head, key
from paraphylo.formats.trees.gene_trees import GENE_TREES
from paraphylo.formats.trees.newick import only_tree
from paraphylo.formats.trees.species_trees import trees_in

_LARGEST_TREE = 4 * HEAD_BYTES


class Dropped(Enum):
    PROJECT = "a project"
    SPECIES_TREE = "a species tree"
    INPUT = "input"


def what_is_dropped(paths: Sequence[PathLike], species: Collection[str] = ()) -> Dropped:
    """Reads one small file at most, opens no folder or archive, and raises nothing.

    One tree is a species tree if it names some of `species`, those of the open project, or else if no
    species has two leaves in it.
    """
    if any(Path(path).suffix.casefold() == ".paraphylo" for path in paths):
        return Dropped.PROJECT
    with suppress(InputError, OSError):
        if len(paths) == 1 and Path(paths[0]).is_file() and _is_species_tree(Path(paths[0]), species):
            return Dropped.SPECIES_TREE
    return Dropped.INPUT


def _is_species_tree(path: Path, species: Collection[str]) -> bool:
    file = plain_file(path)
    if len(file.start(_LARGEST_TREE)) == _LARGEST_TREE or not GENE_TREES.detect(Head(file)):
        return False
    text = file.text()
    trees = list(trees_in(text, file))
    leaves, known = only_tree(trees, text).names, set(map(key, species))
    if sum(key(leaf) in known for leaf in leaves) >= 2:
        return True
    tagged = [trees[0].tags.get(node, {}).get("S", leaf) for node, leaf in trees[0].names.items()]
    return len({name.partition("|")[0] for name in tagged}) == len(leaves)
