"""What the paths dropped on the window are, quickly enough to decide where they go."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from enum import Enum
from itertools import zip_longest
from pathlib import Path

from paraphylo.errors import InputError
from paraphylo.files import PathLike
from paraphylo.formats import registry
from paraphylo.formats.collector import Kind
from paraphylo.formats.report import Report
from paraphylo.formats.species.species_map import is_certain
from paraphylo.formats.text.archives import open_inputs, plain_file
from paraphylo.formats.text.input_file import HEAD_BYTES
from paraphylo.formats.text.rows import Head, key
from paraphylo.formats.trees.gene_trees import GENE_TREES
from paraphylo.formats.trees.newick import only_tree
from paraphylo.formats.trees.species_trees import trees_in
from paraphylo.progress import Progress

_LARGEST_TREE = 4 * HEAD_BYTES
_LARGEST_TABLE = 2**20


class Dropped(Enum):
    PROJECT = "a project"
    SPECIES_TREE = "a species tree"
    TRAITS = "a table about the species"
    INPUT = "input"


def what_is_dropped(paths: Sequence[PathLike], species: Collection[str] = ()) -> Dropped:
    """Reads one small file at most, opens no folder, and raises nothing.

    One tree is a species tree if it names some of `species`, those of the open project, or else if no
    species has two leaves in it. A table is of traits if a column names some of `species`, each once.
    """
    if any(Path(path).suffix.casefold() == ".paraphylo" for path in paths):
        return Dropped.PROJECT
    for kind, fits in (Dropped.SPECIES_TREE, _is_species_tree), (Dropped.TRAITS, _is_about_species):
        with suppress(InputError, OSError):
            if len(paths) == 1 and (path := Path(paths[0])).is_file() and fits(path, species):
                return kind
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


def _is_about_species(path: Path, species: Collection[str]) -> bool:
    if not species or path.stat().st_size >= _LARGEST_TABLE:
        return False
    if plain_file(path).start(2) == b"PK" and path.suffix.casefold() != ".xlsx":
        return False
    with open_inputs([path], Report(), Progress()) as files:
        heads = [Head(file) for file in files[:1]]
        if not heads or ((form := registry.detect(heads[0])) and form.kind in (Kind.SEQUENCES, Kind.TREES)):
            return False
        # A map of patterns has each species once as well.
        if is_certain(heads[0]) and "*" in heads[0].text:
            return False
        known = set(map(key, species))
        columns = zip_longest(*(map(key, row.cells) for row in heads[0].rows))
        named = [[cell for cell in column if cell in known] for column in columns]
    return any(len(own) >= 2 for own in named) and all(len(own) == len(set(own)) for own in named)
