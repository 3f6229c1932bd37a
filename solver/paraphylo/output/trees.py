"""The species tree of a result, as text and as a drawing."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from paraphylo.errors import InputError
from paraphylo.formats.trees.species_trees import format_tree
from paraphylo.model.result import Result


def species_tree_text(
    result: Result, kind: str = "newick", *, lengths: bool = False, label: str = "support"
) -> str:
    """The tree as ``newick``, ``nexus`` or ``phyloxml``, with s_v as inner labels.

    With `lengths` it has branch lengths, where the input had scores to estimate them from.
    """
    if result.fit is None:
        raise InputError("There is no species tree.", result.no_tree_reason)
    tree, support = result.fit.tree, {"support": result.fit.clade_support}
    if result.branches:
        support["confidence"] = result.branches.confidence
        if lengths and result.branches.length is not None:
            tree = replace(tree, length=result.branches.length)
    if result.bootstrap:
        support["bootstrap"] = result.bootstrap.frequency
    if label not in support:
        raise InputError(f"This tree has no label {label!r}.", f"Choose one of {', '.join(support)}.")
    # Newick has room for one label, and takes the first.
    return format_tree(kind, tree, result.genes.species, {label: support[label]} | support)


def species_tree_svg(result: Result, styles: dict[str, Any] | None = None) -> str:
    """The figure as the window draws it, in a project's `styles`."""
    from paraphylo.figures.species_tree.figure import species_tree_scene
    from paraphylo.figures.svg import to_svg
    from paraphylo.figures.tree_style import TreeStyle

    return to_svg(species_tree_scene(result, TreeStyle.from_json((styles or {}).get("tree"))))
