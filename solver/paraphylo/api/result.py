"""Running an analysis, and asking its result."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import fields
from html import escape
from typing import TYPE_CHECKING, Any

from paraphylo.api.family import Family
from paraphylo.api.toytrees import as_toytree
from paraphylo.errors import InputError
from paraphylo.files import PathLike
from paraphylo.genes.orthogroups import orthogroups
from paraphylo.genes.orthologs import orthologs_of
from paraphylo.model import result as model
from paraphylo.model.ancestors import ancestor_of
from paraphylo.model.curation import Curation
from paraphylo.model.dataset import Dataset
from paraphylo.model.families import family_name
from paraphylo.model.tree import Tree
from paraphylo.output import tables
from paraphylo.output.plain import key_numbers
from paraphylo.output.summary import number
from paraphylo.output.trees import species_tree_text, species_tree_with_lengths
from paraphylo.progress import Progress
from paraphylo.project import archive
from paraphylo.settings import Settings
from paraphylo.words import counted, listing

if TYPE_CHECKING:
    from paraphylo.figures.tree_style import TreeStyle
    from paraphylo.jobs.workers import Workers

Record = dict[str, Any]

_YES_OR_NO = {"well_supported", "tied", "informative"}


class Result(model.Result):
    """A species tree with its support, and the gene families that it came from.

    The methods that end in ``_records``, and `orthologs`, give lists of dictionaries, which
    ``pandas.DataFrame`` takes as they are. None in them means no evidence.

    Attributes
    ----------
    species : tuple of str
        The species that were analysed.
    method : str
        The method that ran: ``published``, ``robust`` or ``combined``.
    settings : Settings
    dataset : Dataset
    warnings, notes : tuple of str
        What bears on the tree, the gravest first, and what is only good to know.
    no_tree_reason : str
        Why there is no tree, and empty if there is one.

    Examples
    --------
    >>> result
    <Result of 10 species and 242 families by the method robust: ... of 8 branches well supported>
    >>> sorted(result.branch_records(), key=lambda branch: branch["size"])[0]["clade"]
    ('Exemplaria prima', 'Exemplaria secunda')
    """

    @property
    def species(self) -> tuple[str, ...]:
        return tuple(name for name in self.genes.species if name not in self.curation.dropped_species)

    def __repr__(self) -> str:
        verdict = "no tree"
        if self.fit and self.branches:
            sure = self.branches.well_supported[self.fit.tree.clades()]
            verdict = f"{sure.sum():,} of {counted(len(sure), 'branch', 'branches')} well supported"
        sizes = f"{len(self.species):,} species and {counted(len(self.families), 'family', 'families')}"
        return f"<Result of {sizes} by the method {self.method}: {verdict}>"

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{escape(k)}</th><td>{escape(v)}</td></tr>" for k, v in key_numbers(self))
        remarks = "".join(f"<p>{escape(text)}</p>" for text in (self.no_tree_reason, *self.warnings) if text)
        return f"<div>{self.to_svg() if self.fit else ''}<table>{rows}</table>{remarks}</div>"

    def tree_records(self) -> list[Record]:
        """Each node of the species tree, children first.

        The keys are `node`, `parent` (None at the root), `species` (None at inner nodes), and for the branch
        above it `length`, `confidence`, `support` and `call`.

        Examples
        --------
        >>> [node["species"] for node in result.tree_records() if node["parent"] is None]
        [None]
        """
        if not (self.fit and self.branches):
            return []
        tree, branches, clades = self._tree(), self.branches, set(self.fit.tree.clades())
        return [
            {
                "node": node,
                "parent": None if node == tree.root else int(tree.parent[node]),
                "species": self.genes.species[label] if label >= 0 else None,
                "length": number(tree.length[node]),
                "confidence": number(branches.confidence[node]) if node in clades else None,
                "support": number(self.fit.clade_support[node]),
                "call": branches.doubt(node).call.words if node in clades else None,
            }
            for node, label in enumerate(tree.label.tolist())
        ]

    def branch_records(self) -> list[Record]:
        """Each inner branch, with the columns of ``branches.tsv``. Its `clade` is a tuple of species.

        Examples
        --------
        >>> {branch["call"] for branch in result.branch_records() if branch["well_supported"]}
        {'well supported'}
        """
        clades = map(self.fit.tree.leaves, self.fit.tree.clades()) if self.fit else []
        records = _records(tables.branches_table(self))
        return [record | {"clade": self._names(clade)} for record, clade in zip(records, clades, strict=True)]

    def root_records(self) -> list[Record]:
        """Each position of the root, best first, as in ``roots.tsv``. Its `side` is a tuple of species.

        Examples
        --------
        >>> len(result.root_records()[0]["side"])
        5
        """
        roots, records = self.branches.roots if self.branches else (), _records(tables.roots_table(self))
        return [
            record | {"side": self._names(root.side)} for record, root in zip(records, roots, strict=True)
        ]

    def family_records(self) -> list[Record]:
        """Each gene family, largest first, with the columns of ``families.tsv``.

        Examples
        --------
        >>> sum(family["informative"] for family in result.family_records())
        114
        """
        return _records(tables.families_table(self))

    def gene_records(self) -> list[Record]:
        """Each gene, with its `species`, `gene`, `family` and `description`.

        Examples
        --------
        >>> len(result.gene_records())
        2151
        """
        return _records(tables.genes_table(self))

    def orthogroup_records(self, clade: Iterable[str] | None = None) -> list[Record]:
        """Each gene that is in an orthogroup, with its `orthogroup`, `species` and `gene`.

        Parameters
        ----------
        clade
            Species. The groups are then those at their last common ancestor, and not at the root.

        Examples
        --------
        >>> pair = ["Exemplaria prima", "Exemplaria secunda"]
        >>> sorted({member["species"] for member in result.orthogroup_records(pair)}) == pair
        True
        """
        groups = orthogroups(self, None if clade is None else self._ancestor(clade))
        return [
            {"orthogroup": groups.name(group), "species": species, "gene": gene}
            for group in range(len(groups))
            for species, gene in map(self.genes.name, groups.members(group).tolist())
        ]

    def orthologs(self, gene: str, species: str | None = None) -> list[Record]:
        """The orthologs of a gene, each with its `species`, `gene`, `kind` and `description`.

        They are those after correction by the species tree, if there was one. `kind` is ``one-to-one``,
        ``one-to-many``, ``many-to-one`` or ``many-to-many``.

        Parameters
        ----------
        gene
            Its id.
        species
            Needed only where several species have a gene of that id.

        Examples
        --------
        >>> species, gene = result.family("F1").genes[0]
        >>> found = result.orthologs(gene)
        >>> len(found) > 0 and species not in {ortholog["species"] for ortholog in found}
        True
        """
        genes = self.genes
        return [
            dict(zip(("species", "gene"), genes.name(other), strict=True))
            | {"kind": kind, "description": genes.descriptions[other]}
            for other, kind in orthologs_of(self, self._gene(gene, species)).items()
        ]

    def family(self, name: str, species: str | None = None) -> Family:
        """One gene family.

        Parameters
        ----------
        name
            Such as ``F1``, or else the id of one of its genes.
        species
            The species of that gene, if several have a gene of that id.

        Examples
        --------
        >>> result.family(result.family("F2").genes[0][1])
        <Family F2: ... genes of 10 species>
        """
        if species is None and re.fullmatch(r"F[1-9][0-9]{0,9}", name) and name not in self.genes.ids:
            if int(name[1:]) > len(self.families):
                last = f"The last is {family_name(len(self.families) - 1)}." if len(self.families) else ""
                raise InputError(f"There is no family {name}.", last)
            return Family(self, int(name[1:]) - 1)
        if (family := int(self.family_of[self._gene(name, species)])) < 0:
            raise InputError(f"The gene {name} has no orthologs, and so no family.")
        return Family(self, family)

    def to_newick(self, label: str = "confidence", *, plain: bool = False) -> str:
        """The species tree, with branch lengths where there are any. See `species_tree_text` for more.

        Parameters
        ----------
        label : {"confidence", "support", "bootstrap"}
            The number on each branch.
        plain
            Put ``_`` for spaces and punctuation in the names.

        Examples
        --------
        >>> result.to_newick(plain=True)
        '((((Exemplaria_prima,Exemplaria_secunda)...);'
        """
        return species_tree_text(self, lengths=True, label=label, plain=plain).strip()

    def to_toytree(self) -> Any:
        """The species tree for toytree. Its nodes have `confidence`, `support` (s_v) and `call`.

        Examples
        --------
        >>> tuple(sorted(result.to_toytree().get_tip_labels())) == result.species
        True
        """
        tree, records = self._tree(), self.tree_records()

        def features(node: int) -> dict[str, Any]:
            record = records[node]
            values = {
                key: math.nan if record[key] is None else record[key] for key in ("confidence", "support")
            }
            return values | {"name": record["species"] or "", "call": record["call"] or ""}

        return as_toytree(tree, features)

    def to_svg(
        self, figure: str = "tree", style: TreeStyle | None = None, *, width_mm: float | None = None
    ) -> str:
        """A figure, as the window draws it.

        Parameters
        ----------
        figure
            ``tree``, or the title of a plot on the Overview page, such as ``Family sizes``.
        style
            A `paraphylo.figures.tree_style.TreeStyle`.
        width_mm
            The width on the page.

        Examples
        --------
        >>> result.to_svg(width_mm=90).startswith("<svg"), result.to_svg("Family sizes").startswith("<svg")
        (True, True)
        """
        from paraphylo.figures.plots.overview import overview_scenes
        from paraphylo.figures.species_tree import species_tree_scene
        from paraphylo.figures.svg import to_svg

        if figure == "tree":
            return to_svg(species_tree_scene(self, style), width_mm)
        scenes = overview_scenes(self, style)
        if figure not in scenes:
            raise InputError(f"There is no figure {figure!r}.", f"Choose one of tree, {', '.join(scenes)}.")
        return to_svg(scenes[figure], width_mm)

    def _tree(self) -> Tree:
        return species_tree_with_lengths(self)

    def _names(self, species: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.genes.species[one] for one in sorted(species))

    def _gene(self, gene: str, species: str | None) -> int:
        among = self.genes.species if species is None else [species]
        found = [(name, gene) for name in among if (name, gene) in self.genes.index]
        if not found:
            where = "" if species is None else f" in {species}"
            raise InputError(f"There is no gene {gene!r}{where}.", "Give an id as gene_records() has it.")
        if len(found) > 1:
            raise InputError(
                f"{listing(name for name, _ in found)} each have a gene {gene!r}.", "Name the species."
            )
        return self.genes.index[found[0]]

    def _ancestor(self, clade: Iterable[str]) -> int:
        tree, names = self._tree(), [clade] if isinstance(clade, str) else list(clade)
        if unknown := [name for name in names if name not in self.species]:
            raise InputError(f"The tree has no species {listing(unknown)}.", "Give names from `species`.")
        if not names:
            raise InputError("The clade has no species.", "Name at least one.")
        return ancestor_of(tree, [self.genes.species.index(name) for name in names])


def analyse(
    dataset: Dataset,
    settings: Settings | None = None,
    *,
    curation: Curation | None = None,
    previous: model.Result | None = None,
    progress: Progress | None = None,
    workers: Workers | None = None,
) -> Result:
    """Infer the rooted species tree, its support, and the history of the gene families.

    The work is done in other processes, and a script needs no ``__main__`` guard. If the data hold no
    evidence, the result has a `no_tree_reason`.

    Parameters
    ----------
    dataset
        From `load`. Give the `dataset` of an earlier result to use its protein search again.
    settings
        By default, the best method that the input allows.
    previous
        An earlier result. The families that are unchanged since then are not edited again.
    progress
        To follow the run, or to cancel it.
    curation, workers
        Internal: the window's corrections, and what runs the jobs.

    Examples
    --------
    >>> dataset = paraphylo.load(paraphylo.example_path())
    >>> paraphylo.analyse(dataset, paraphylo.Settings(method="published", threads=1)).method
    'published'
    """
    from paraphylo import pipeline

    if not isinstance(dataset, Dataset):
        raise InputError(
            "analyse takes a data set, not a path or a result.", "Read the files with load first."
        )
    options: dict[str, Any] = {
        "curation": curation,
        "previous": previous,
        "progress": progress,
        "workers": workers,
    }
    return _public(pipeline.analyse(dataset, settings, **options))


def open_result(path: PathLike) -> Result:
    """The result in a project that this or any earlier release saved. Nothing is computed again.

    Parameters
    ----------
    path
        A ``.paraphylo`` file, such as ``result.paraphylo`` in a result folder.

    Examples
    --------
    >>> paraphylo.write_results(result, "results")
    >>> paraphylo.open_result("results/result.paraphylo").to_newick() == result.to_newick()
    True
    """
    return _public(archive.open_result(path))


def _public(result: model.Result) -> Result:
    return Result(**{field.name: getattr(result, field.name) for field in fields(result)})


def _records(table: tables.Table) -> list[Record]:
    header, rows = table
    return [
        {key: cell == "yes" if key in _YES_OR_NO else cell for key, cell in zip(header, row, strict=True)}
        for row in rows
    ]
