"""One gene family of a result."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from paraphylo.api.toytrees import as_toytree
from paraphylo.errors import InputError
from paraphylo.formats.trees.newick import to_newick
from paraphylo.genes.naming import common_description
from paraphylo.genes.orthologs import best_cotrees
from paraphylo.model.families import Status, family_name
from paraphylo.model.result import Result
from paraphylo.model.tree import Event, Tree
from paraphylo.words import counted


class Family:
    """Genes that ortholog pairs connect. `Result.family` gives one.

    Its tree and graph come in stages: ``input`` is the pairs as given or found, ``edited`` the nearest pairs
    that fit a gene tree, and ``corrected`` those after the species tree has corrected them. A result without
    that correction gives the edited stage for it.

    Attributes
    ----------
    name : str
        Such as ``F1``, which is the largest.
    description : str
        The commonest description of its genes.
    genes : list of (str, str)
        The species and the id of each gene.
    tree : str
        The corrected tree in Newick.
    status : str
        Whether its editing is proven optimal.

    Examples
    --------
    >>> family = result.family("F1")
    >>> graph = family.to_networkx()
    >>> len(graph) == len(family.genes) == family.to_toytree().ntips
    True
    """

    def __init__(self, result: Result, number: int):
        self._result, self._number = result, number
        self._members = np.sort(result.families.cotrees[number].leaves())
        self.name = family_name(number)
        self.description = common_description(result.genes, self._members)
        self.genes = [result.genes.name(gene) for gene in self._members.tolist()]
        self.status = Status(result.families.status[number]).words

    def __repr__(self) -> str:
        sizes = (
            f"{counted(len(self.genes), 'gene')} of {len({species for species, _ in self.genes}):,} species"
        )
        return f"<Family {self.name}: {', '.join(filter(None, (self.description, sizes)))}>"

    def _repr_svg_(self) -> str:
        return self.to_svg()

    @property
    def tree(self) -> str:
        return self.to_newick()

    def to_newick(self, stage: str = "corrected") -> str:
        """The tree, with leaves ``species|gene``, and ``S`` at speciations and ``D`` at duplications.

        Parameters
        ----------
        stage : {"edited", "corrected"}
        """
        tree = self._tree(stage)
        marks = [
            {Event.SPECIATION: "S", Event.DUPLICATION: "D"}.get(event, "") for event in tree.event.tolist()
        ]
        names: Any = {gene: self._label(gene) for gene in self._members.tolist()}
        return to_newick(tree, names, marks)

    def to_toytree(self, stage: str = "corrected") -> Any:
        """The tree for toytree. Leaves have `species` and `gene`, and inner nodes have `event`.

        Parameters
        ----------
        stage : {"edited", "corrected"}
        """
        tree = self._tree(stage)

        def features(node: int) -> dict[str, Any]:
            if (gene := int(tree.label[node])) < 0:
                return {"event": Event(tree.event[node]).name.lower()}
            species, name = self._result.genes.name(gene)
            return {"name": self._label(gene), "species": species, "gene": name}

        return as_toytree(tree, features)

    def to_networkx(self, stage: str = "corrected") -> Any:
        """The graph of ortholog pairs.

        Nodes are named ``species|gene``, and have `species`, `gene` and `description`. The `weight` of an
        edge is the confidence of that pair in the input, and 0 if the input lacks it.

        Parameters
        ----------
        stage : {"input", "edited", "corrected"}
        """
        import networkx

        _check(stage, ("input", "edited", "corrected"), "stage")
        genes, given = self._result.genes, self._result.relation.matrix(self._members)
        graph, labels = networkx.Graph(name=self.name), list(map(self._label, self._members.tolist()))
        for label, gene, (species, name) in zip(labels, self._members.tolist(), self.genes, strict=True):
            graph.add_node(label, species=species, gene=name, description=genes.descriptions[gene])
        if stage == "input":
            pairs = np.argwhere(np.triu(given))
        else:
            pairs = np.searchsorted(self._members, self._tree(stage).ortholog_pairs())
        graph.add_weighted_edges_from((labels[a], labels[b], float(given[a, b])) for a, b in pairs.tolist())
        return graph

    def to_svg(self, figure: str = "tree", *, width_mm: float | None = None) -> str:
        """A figure of the family, as the window draws it.

        Parameters
        ----------
        figure : {"tree", "graph", "matrix"}
            The corrected tree, or the pairs with their edits.
        width_mm
            The width on the page.
        """
        from paraphylo.figures.family import gene_tree, graph, matrix, pairs
        from paraphylo.figures.svg import to_svg

        _check(figure, ("tree", "graph", "matrix"), "figure")
        genes = self._result.genes
        if figure == "tree":
            return to_svg(
                gene_tree.gene_tree_scene(self._tree("corrected"), genes, title=self.name), width_mm
            )
        draw = graph.graph_scene if figure == "graph" else matrix.matrix_scene
        return to_svg(
            draw(pairs.Family.of(self._result, self._number), species_names=genes.species), width_mm
        )

    def _tree(self, stage: str) -> Tree:
        _check(stage, ("edited", "corrected"), "stage with a tree")
        trees = self._result.families.cotrees if stage == "edited" else best_cotrees(self._result)
        return trees[self._number]

    def _label(self, gene: int) -> str:
        return "|".join(self._result.genes.name(gene))


def _check(choice: str, choices: Sequence[str], what: str) -> None:
    if choice not in choices:
        raise InputError(f"A family has no {what} called {choice!r}.", f"Choose one of {', '.join(choices)}.")
