"""A family's orthology graph as GraphML, which Cytoscape and Gephi read."""

from __future__ import annotations

import networkx as nx
import numpy as np

from paraphylo.figures.family.pairs import Family, Pair, Stage
from paraphylo.figures.scene.palette import species_colour
from paraphylo.figures.scene.typeface import printable
from paraphylo.files import PathLike, atomic_bytes


def write_graphml(path: PathLike, family: Family, stage: Stage) -> None:
    """The pairs at `stage`. Each edge's ``kind`` is orthologs, or with the edits marked, the edit."""
    genes, kinds = family.result.genes, family.shown(stage)
    graph = nx.Graph(name=f"{family.name}, {stage}")
    for at, gene in enumerate(family.members.tolist()):
        species, name = map(printable, genes.name(gene))
        description, colour = printable(genes.descriptions[gene]), species_colour(int(family.species[at]))
        graph.add_node(f"n{at}", name=name, species=species, description=description, colour=colour)
    words = [kind.words for kind in Pair]
    graph.add_edges_from(
        (f"n{i}", f"n{j}", {"kind": words[kinds[i, j]]}) for i, j in np.argwhere(np.triu(kinds)).tolist()
    )
    with atomic_bytes(path) as out:
        nx.write_graphml(graph, out, named_key_ids=True)
