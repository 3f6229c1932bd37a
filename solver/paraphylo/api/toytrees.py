"""Trees as toytree's objects."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from paraphylo.model.tree import Tree


def as_toytree(tree: Tree, features: Callable[[int], dict[str, Any]]) -> Any:
    """`features` gives the attributes of a node, with its `name`. Unknown lengths are 1.

    The nodes are made directly, as toytree's Newick parser trips over quotes and brackets in names.
    """
    import toytree

    nodes: list[Any] = []
    for node, length in enumerate(tree.length.tolist()):
        made = toytree.Node(dist=length if math.isfinite(length) else float(node != tree.root))
        for name, value in features(node).items():
            setattr(made, name, value)
        for child in tree.children[node]:
            made._add_child(nodes[child])
        nodes.append(made)
    return toytree.ToyTree(nodes[-1])
