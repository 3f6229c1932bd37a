"""The results in the forms that FigTree and pyham read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from paraphylo.cancellation import paced
from paraphylo.files import PathLike, atomic_text
from paraphylo.formats.pairs.orthoxml import write_groups
from paraphylo.formats.trees.newick import join_nodes, length_texts
from paraphylo.genes.orthogroups import ancestry_of
from paraphylo.model.history import Ancestry
from paraphylo.model.relation import Genes
from paraphylo.model.result import Result
from paraphylo.model.tree import Event, Tree
from paraphylo.progress import Progress

_EVENTS = {
    int(Event.DUPLICATION): '[&event="duplication"]',
    int(Event.SPECIATION): '[&event="speciation"]',
}


def write_nexus_trees(path: PathLike, genes: Genes, trees: Iterable[tuple[str, Tree]]) -> None:
    """Named gene trees with their events, for FigTree, which reads comments in Nexus only.

    It takes equal labels for one leaf, so a label has the species as well as the gene.
    """
    species, species_of = [_in_quotes(name) for name in genes.species], genes.species_of.tolist()
    with atomic_text(path) as out:
        out.write("#NEXUS\nbegin trees;\n")
        for name, tree in trees:
            nodes = zip(tree.label.tolist(), tree.event.tolist(), length_texts(tree), strict=True)
            texts = [
                (f"'{species[species_of[gene]]}|{_in_quotes(genes.ids[gene])}'" if gene >= 0 else "")
                + _EVENTS.get(event, "")
                + length
                for gene, event, length in nodes
            ]
            if len(tree) > 1:
                out.write(f"\ttree {name} = [&R] {join_nodes(tree, texts)}\n")
        out.write("end;\n")


def _in_quotes(text: str) -> str:
    return " ".join(text.splitlines()).replace("'", "''")


def write_nested_orthogroups(path: PathLike, result: Result, progress: Progress) -> None:
    """OrthoXML with one group for each gene of each ancestor.

    pyham places a group by the species tree, so it refuses cotrees that contradict that tree. These nest as
    the tree does, with no level left out.
    """
    ancestry = ancestry_of(result, progress)
    write_groups(path, result.genes, paced(_group_lines(ancestry), progress), progress)


def _group_lines(ancestry: Ancestry) -> Iterator[str]:
    order = np.lexsort((ancestry.place, ancestry.parent))
    starts = np.searchsorted(ancestry.parent[order], np.arange(len(order) + 1)).tolist()
    children, place, gene = order.tolist(), ancestry.place.tolist(), ancestry.gene.tolist()
    origins = [origin for origin in children[: starts[0]] if gene[origin] < 0]
    group = ancestry.group.tolist()
    parts = Counter(group[origin] for origin in origins)
    for number, alike in groupby(sorted(origins, key=group.__getitem__), group.__getitem__):
        for part, origin in enumerate(alike, 1):
            name = f' id="OG{number + 1}.{part}"' if parts[number] > 1 else f' id="OG{number + 1}"'
            waiting: list[int | str] = [origin]
            while waiting:
                if isinstance(node := waiting.pop(), str):
                    yield node
                elif gene[node] >= 0:
                    yield f'<geneRef id="{gene[node] + 1}"/>'
                else:
                    yield f"<orthologGroup{name if node == origin else ''}>"
                    waiting.append("</orthologGroup>\n" if node == origin else "</orthologGroup>")
                    for _, run in groupby(children[starts[node] : starts[node + 1]], place.__getitem__):
                        copies = list(run)
                        waiting += ["</paralogGroup>", *copies, "<paralogGroup>"] if copies[1:] else copies
