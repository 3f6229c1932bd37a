"""Results with a little of everything to draw, and ways to read a scene back."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
from hypothesis import strategies as st

from paraphylo.figures.scene.shapes import Texts
from paraphylo.model.fit import Bootstrap
from paraphylo.model.tree import Tree

ODD_NAMES = ('a&b <i>"x":(1)', "=1+1", "Müller–株")


def with_odd_names(result):
    """`result`, with the first species and their first genes named to trip up markup and spreadsheets."""
    genes = result.genes
    ids = list(genes.ids)
    for species, name in enumerate(ODD_NAMES):
        for at, gene in enumerate(np.flatnonzero(genes.species_of == species)):
            ids[gene] = f"{name}#{at}"
    renamed = replace(genes, species=ODD_NAMES + genes.species[len(ODD_NAMES) :], ids=tuple(ids))
    return replace(result, dataset=replace(result.dataset, genes=renamed))


def with_extras(result):
    """`result` with lengths, and a bootstrap whose consensus has one fitted clade and one of its own."""
    tree = result.fit.tree
    kept = min(tree.clusters(), key=len)
    new = next(
        pair
        for a in tree.leaves().tolist()
        for b in tree.leaves().tolist()
        if len(pair := frozenset([a, b]) - kept) == 2 and pair not in tree.clusters()
    )
    consensus = Tree.from_clusters(tree.leaves().tolist(), [kept, new])
    bootstrap = Bootstrap(np.full(len(tree), 0.87), consensus, np.full(len(consensus), 0.64))
    lengths = np.random.default_rng(1).uniform(0.01, 0.3, len(tree))
    return replace(
        result,
        settings=replace(result.settings, bootstrap=100),
        bootstrap=bootstrap,
        branches=replace(result.branches, length=lengths, length_unit="changes per site"),
    )


def without_tree(result):
    return replace(
        result, fit=None, branches=None, history=None, no_tree_reason="No family has a duplication."
    )


def texts(scene):
    return [text for batch in scene.batches if isinstance(batch, Texts) for text in batch.texts]


def text_places(scene):
    """Where each text is anchored."""
    batches = [batch for batch in scene.batches if isinstance(batch, Texts)]
    return {text: point for batch in batches for text, point in zip(batch.texts, batch.points, strict=True)}


def svg_texts(svg):
    elements = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(element.itertext()) for element in elements]


@st.composite
def trees(draw, leaves, widest=3):
    """A tree on the labels 0 to `leaves` - 1, with nodes of up to `widest` children."""
    parent, label = [-1] * leaves, list(range(leaves))
    loose = list(range(leaves))
    while len(loose) > 1:
        loose = draw(st.permutations(loose))
        count = draw(st.integers(2, min(widest, len(loose))))
        for node in loose[:count]:
            parent[node] = len(parent)
        loose = [*loose[count:], len(parent)]
        parent.append(-1)
        label.append(-1)
    return Tree.from_parents(parent, label)
