"""Accepted clades and roots on real data: with default settings beside the peers, and by each method.

A set of proteomes is searched once, and kept as a project in ``out``.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache

from benchmarks import _peers
from benchmarks.harness import DATA, OUT, measured, write_csv
from paraphylo.formats.load import load
from paraphylo.formats.trees.species_trees import read_species_tree
from paraphylo.jobs.workers import Workers
from paraphylo.methods.combined import unrooted_gene_trees
from paraphylo.model.branches import Branches
from paraphylo.model.dataset import Dataset, ImportOptions
from paraphylo.model.result import Result
from paraphylo.model.tree import Forest, NamedTree
from paraphylo.model.unrooted import Unrooted, as_set, species_below
from paraphylo.pipeline import analyse
from paraphylo.progress import Progress
from paraphylo.project import Project, open_project, save_project
from paraphylo.settings import Settings

Row = dict[str, object]

SETS = (
    "mycoplasma20", "enterobacterales", "fungi16", "fungi22", "plants24", "plants8", "archaea12",
    "microsporidia25", "animals17", "animals_fungi7",
)  # fmt: skip
_OUTGROUPS = {"archaea12": "Sulfolobus_sp", "microsporidia25": "Rozella_allomycis"}


def dataset_of(name: str) -> Dataset:
    folder, kept = DATA / name, OUT / f"{name}.paraphylo"
    if not (folder / "proteomes").is_dir():
        return load(
            [folder / "gene_trees.nwk.gz"], ImportOptions(species_map=str(folder / "species_map.tsv"))
        )
    if not kept.exists():
        OUT.mkdir(exist_ok=True)
        save_project(kept, Project.of(analyse(load([folder / "proteomes"]), finish=False)))
    return open_project(kept).dataset


def run(dataset: Dataset, **settings: object) -> Result:
    return analyse(dataset, Settings(**settings), workers=Workers(), finish=False)


def gene_trees_of(result: Result) -> Forest:
    """As they were before any rooting."""
    given = result.dataset.gene_trees
    return given or unrooted_gene_trees(result.dataset, result.family_of, Workers(), Progress())


@cache
def _expected(name: str) -> list[set[str]]:
    named = read_species_tree(DATA / name / "expected.nwk")
    return [{named.names[leaf] for leaf in cluster} for cluster in named.tree.clusters()]


def accepted(name: str, names: Collection[str], everyone: int) -> set[int]:
    """The accepted clades among the species `everyone`."""
    clades = {
        as_set(s for s, own in enumerate(names) if own in clade) & everyone for clade in _expected(name)
    }
    return {clade for clade in clades if clade.bit_count() > 1 and clade != everyone}


def conflicts(side: int, clades: Collection[int]) -> bool:
    return any(side & clade and side & ~clade and clade & ~side for clade in clades)


def judged(name: str, named: NamedTree, branches: Branches) -> Row:
    """A clade is right if it is accepted, and wrong if it conflicts with an accepted one."""
    tree, below = named.tree, species_below(named.tree)
    clades = accepted(name, named.names, below[-1])
    splits = Unrooted.from_sides(below[-1], clades).splits
    sure = [below[node] for node in tree.clades() if branches.well_supported[node]]
    root_right = not any(conflicts(below[half], clades) for half in tree.children[tree.root])
    return {
        "clades": len(clades.intersection(below)),
        "of_clades": len(clades),
        "splits": len(splits & Unrooted.from_tree(tree).splits),
        "of_splits": len(splits),
        "well_supported_right": len(clades.intersection(sure)),
        "well_supported_wrong": sum(conflicts(side, clades) for side in sure),
        "root_right": root_right,
        "root_well_supported_wrong": branches.root_well_supported and not root_right,
    }


def _of_result(name: str, result: Result) -> Row:
    assert result.fit and result.branches
    row = judged(name, NamedTree(result.fit.tree, result.genes.species), result.branches)
    return row | {"root": result.branches.root_call.words, "proven": result.fit.proven}


def _of_peers(name: str, result: Result) -> Row:
    """STRIDE roots ASTRAL-Pro's tree."""
    if not _peers.ASTRAL_PRO:
        return {}
    trees = gene_trees_of(result)
    with measured() as usage:
        tree = _peers.astral_pro(trees, result.genes)
    clades = accepted(name, result.genes.species, tree.everyone)
    row: Row = {"astral_splits": len(tree.splits & Unrooted.from_sides(tree.everyone, clades).splits)}
    row["astral_cpu"] = usage.cpu
    if _peers.ORTHOFINDER:
        sides = _peers.stride(trees, result.genes, tree)
        right = [not (conflicts(side, clades) or conflicts(tree.everyone ^ side, clades)) for side in sides]
        row |= {"stride_positions": len(sides), "stride_right": sum(right)}
    return row


def defaults(name: str) -> Row:
    dataset = dataset_of(name)
    result = run(dataset)
    row = {"data": name, **_of_result(name, result), **_of_peers(name, result)}
    if outgroup := _OUTGROUPS.get(name):
        row["clades_with_outgroup"] = _of_result(name, run(result.dataset, outgroup=outgroup))["clades"]
    return row


def methods(quick: bool) -> Iterator[Row]:
    inputs = [
        ("mycoplasma20", "graph", load([DATA / "mycoplasma20" / "mycoplasma20.proteinortho-graph.gz"])),
        ("fungi16", "pairs", load([DATA / "fungi16" / "pairs.tsv.gz"])),
    ]
    if not quick:
        inputs += [(name, "default", dataset_of(name)) for name in SETS[:3]]
    for name, kind, dataset in inputs:
        if dataset.proteins is not None:
            dataset = replace(dataset, hits=None)
        for method in ("published", "robust", "combined")[: 2 if kind == "pairs" else 3]:
            result = analyse(dataset, Settings(method=method), finish=False)
            yield {"data": name, "input": kind, "method": method, **_of_result(name, result)}


def main(quick: bool) -> None:
    if not DATA.is_dir():
        print("accuracy: skipped, because the real data is absent; set PARAPHYLO_DATA to its folder")
        return
    write_csv("accuracy", [defaults(name) for name in (["fungi16"] if quick else SETS)])
    write_csv("accuracy_methods", list(methods(quick)))
