"""ASTRAL-Pro 3 and STRIDE on our gene trees. Each runs only if its environment variable names it.

``ASTRAL_PRO`` is the program of the ASTER package. ``ORTHOFINDER`` is the folder of OrthoFinder's source,
which holds STRIDE, and ``ORTHOFINDER_PYTHON`` a Python with what that needs, if this one lacks it.
"""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from paraphylo.forests import unrooted
from paraphylo.formats.trees.newick import parse_newick, to_newick
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Forest, Tree
from paraphylo.model.unrooted import Unrooted, as_set

ASTRAL_PRO, ORTHOFINDER = os.environ.get("ASTRAL_PRO"), os.environ.get("ORTHOFINDER")

_CALL_STRIDE = """
import json, sys
sys.path.insert(0, sys.argv[1])
from scripts_of import stride
roots = stride.GetRoot(sys.argv[2], sys.argv[3], stride.GeneToSpecies_dash, 1)[0]
print(json.dumps([[int(name) for name in root] for root in roots]))
"""


def astral_pro(trees: Forest, genes: Genes) -> Unrooted:
    """With its defaults, but for resolving the polytomies that it would otherwise refuse."""
    assert ASTRAL_PRO
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder, "trees.nwk")
        given.write_text("".join(_written(trees, list(map(str, genes.species_of.tolist())))))
        named = parse_newick(_output([ASTRAL_PRO, "--noexit", "--verbose", "1", given]))
    number = np.array([*map(int, named.names), -1])
    return Unrooted.from_tree(replace(named.tree, label=number[named.tree.label]))


def stride(trees: Forest, genes: Genes, species_tree: Unrooted) -> list[int]:
    """One side of each position of the root that the fewest duplications contradict."""
    assert ORTHOFINDER
    names = [f"{species}_{gene}" for gene, species in enumerate(genes.species_of.tolist())]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "trees").mkdir()
        for number, text in enumerate(_written(unrooted(Forest.from_trees(map(_binary, trees))), names)):
            Path(folder, "trees", f"{number}.nwk").write_text(text)
        species = unrooted(Forest.from_trees([species_tree.rooted(species_tree.centre())]))
        Path(folder, "species.nwk").write_text(
            _written(species, list(map(str, range(len(genes.species)))))[0]
        )
        python = os.environ.get("ORTHOFINDER_PYTHON", sys.executable)
        printed = _output(
            [python, "-c", _CALL_STRIDE, ORTHOFINDER, f"{folder}/species.nwk", f"{folder}/trees"]
        )
    return list(map(as_set, json.loads(printed.splitlines()[-1])))


def _binary(tree: Tree) -> Tree:
    """STRIDE refuses polytomies, so they are resolved in the written order, as a tree program would."""
    parent = tree.parent.tolist()
    for node, children in enumerate(tree.children):
        for child in children[1:-1]:
            parent.append(node)
            node = parent[child] = parent[children[-1]] = len(parent) - 1
    return Tree.from_parents(parent, [*tree.label, *[-1] * (len(parent) - len(tree))])


def _written(trees: Forest, names: list[str]) -> list[str]:
    def text(tree: Tree) -> str:
        own = np.where(tree.label < 0, -1, np.cumsum(tree.label >= 0) - 1)
        return to_newick(replace(tree, label=own), [names[label] for label in tree.leaves()]).replace("'", "")

    return [text(tree).strip() + "\n" for tree in trees]


def _output(command: list[object]) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout[-1000:]}{done.stderr[-1000:]}")
    return done.stdout
