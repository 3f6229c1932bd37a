"""The species tree of a result, as text and as a drawing."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from paraphylo.errors import InputError
from paraphylo.formats.trees.species_trees import format_tree
from paraphylo.model.result import Result
from paraphylo.model.tree import Tree
from paraphylo.words import plain_names


def species_tree_text(
    result: Result,
    kind: str = "newick",
    *,
    lengths: bool = False,
    label: str = "support",
    plain: bool = False,
) -> str:
    """The species tree as the text of a file. Raises `InputError` if there is no tree.

    Parameters
    ----------
    result
        From `analyse` or `open_result`.
    kind : {"newick", "nexus", "phyloxml"}
        Newick holds one number for each branch, and the other two hold all.
    lengths
        Give branch lengths, where the input had scores or gene trees to estimate them from.
    label : {"support", "confidence", "bootstrap"}
        The number that labels each branch. ``support`` is the paper's s_v.
    plain
        Put ``_`` for spaces and punctuation in the names, so that they need no quotes.

    Examples
    --------
    >>> text = paraphylo.species_tree_text(result, label="confidence", plain=True)
    >>> "Exemplaria_prima" in text
    True
    """
    measured = species_tree_with_lengths(result)
    assert result.fit
    tree, support = measured if lengths else result.fit.tree, {"support": result.fit.clade_support}
    if result.branches:
        # A label is read by eye, and is rounded down so as not to cross a threshold.
        confidence = result.branches.confidence
        support["confidence"] = (
            np.floor(confidence * 1000 + 1e-9) / 1000 if label == "confidence" else confidence
        )
    if result.bootstrap:
        support["bootstrap"] = result.bootstrap.frequency
    if label not in support:
        raise InputError(f"This tree has no label {label!r}.", f"Choose one of {', '.join(support)}.")
    names = plain_names(result.genes.species) if plain else result.genes.species
    # Newick has room for one label, and takes the first.
    return format_tree(kind, tree, names, {label: support[label]} | support)


def species_tree_with_lengths(result: Result) -> Tree:
    """Its lengths are NaN where the input allowed none. Raises `InputError` if there is no tree."""
    if result.fit is None:
        raise InputError("There is no species tree.", result.no_tree_reason)
    if result.branches and result.branches.length is not None:
        return replace(result.fit.tree, length=result.branches.length)
    return result.fit.tree


def species_tree_svg(result: Result, styles: dict[str, Any] | None = None) -> str:
    """The figure as the window draws it, in a project's `styles`."""
    from paraphylo.figures.species_tree.figure import species_tree_scene
    from paraphylo.figures.svg import to_svg
    from paraphylo.figures.tree_style import TreeStyle

    return to_svg(species_tree_scene(result, TreeStyle.from_json((styles or {}).get("tree"))))
