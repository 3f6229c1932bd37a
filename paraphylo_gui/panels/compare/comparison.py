"""Scoring another tree and measuring its distance from ours. This runs in a worker process, without Qt."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from paraphylo.errors import InputError
from paraphylo.figures.comparison.tanglegram import agreement, tanglegram_scene
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.figures.species_tree.branch_facts import (
    BranchFacts,
    nodes_by_clade,
    result_facts,
    root_nodes,
    scored_facts,
)
from paraphylo.figures.species_tree.figure import tree_scene
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.dataset import Dataset
from paraphylo.model.result import Result
from paraphylo.model.tree import NamedTree, Tree
from paraphylo.progress import Progress
from paraphylo.settings import MethodName

if TYPE_CHECKING:
    from paraphylo.branches.score import TreeScore
    from paraphylo.trees.distances import TreeDistances


@dataclass(frozen=True, eq=False)
class Rival:
    """The other tree, as it was read, and what to call it. The user may have put its root beside `root`."""

    name: str
    tree: NamedTree
    root: tuple[str, ...] = ()

    @classmethod
    def from_json(cls, saved: Any) -> Rival | None:
        """From a project's ``styles["comparison"]``. A damaged entry counts as none."""
        try:
            above, leaves = [int(node) for node in saved["parent"]], saved["leaves"]
            names = tuple(str(name) for name in leaves if name is not None)
            number = iter(range(len(names)))
            label = [-1 if name is None else next(number) for name in leaves]
            in_order = all(node < parent < len(above) for node, parent in enumerate(above[:-1]))
            inner = {node for node, own in enumerate(label) if own < 0}
            if not in_order or above[-1] != -1 or len(label) != len(above) or inner != set(above[:-1]):
                return None
            tree = NamedTree(Tree.from_parents(above, label), names)
            return cls(str(saved["name"]), tree, tuple(map(str, saved.get("root", ()))))
        except (TypeError, KeyError, ValueError, IndexError):
            return None

    def to_json(self) -> dict[str, Any]:
        """Each name is a string of its own, so that renaming a species reaches it."""
        tree, names = self.tree.tree, self.tree.names
        leaves = [names[label] if label >= 0 else None for label in tree.label.tolist()]
        return {"name": self.name, "parent": tree.parent.tolist(), "leaves": leaves, "root": list(self.root)}

    @classmethod
    def of_run(cls, name: str, result: Result | None) -> Rival:
        if result is None or result.fit is None:
            raise InputError("That run has no species tree.", "Choose a finished run or a tree file.", name)
        return cls(f"{name} ({result.method})", NamedTree(result.fit.tree, result.genes.species))


@dataclass(frozen=True, eq=False)
class Comparison:
    """`agreement` goes by the scored tree's nodes. Without a tree of ours there is none, nor `distances`.

    If the trees are rooted differently, `our_root` is the species beside the scored tree's position that
    is most like our root.
    """

    rival: Rival
    score: TreeScore
    facts: BranchFacts
    root_nodes: list[int]
    agreement: dict[int, str]
    distances: TreeDistances | None
    our_root: tuple[int, ...] = ()

    @property
    def best_root(self) -> tuple[int, ...]:
        """The species beside the root that ``paraphylo score`` gives the tree, unless it has that root."""
        own, best = self.score.named.tree, self.score.best_rooted.tree
        same = own.clusters().keys() == best.clusters().keys()
        return () if same else tuple(best.leaves(best.children[best.root][0]).tolist())


def read_rival(path: Path, species: Sequence[str], progress: Progress) -> Rival:
    """The tree of a file, if it has enough of `species` to be compared."""
    from paraphylo.branches.score import match_species
    from paraphylo.formats.trees.species_trees import read_species_tree
    from paraphylo.project import is_project, open_project

    if is_project(path):
        # The command line gives every project the same name, in a folder that the user named.
        name = path.resolve().parent.name if path.stem == "result" else path.stem
        rival = Rival.of_run(name, open_project(path, progress).result)
    else:
        rival = Rival(path.name, read_species_tree(path))
    match_species(rival.tree, species)
    return rival


def without_input(result: Result) -> Result:
    """`result` without what a comparison does not need and is slow to send. Roots need the gene trees."""
    dataset = Dataset(result.genes)
    if result.method == MethodName.COMBINED:
        dataset = replace(dataset, hits=result.dataset.hits, gene_trees=result.dataset.gene_trees)
    return replace(result, dataset=dataset, refined=None, history=None)


def compare(result: Result, rival: Rival, progress: Progress) -> Comparison:
    from paraphylo.branches.roots import rooted_at
    from paraphylo.branches.score import match_species, score_tree
    from paraphylo.trees.distances import compare_trees

    named, species = rival.tree, result.genes.species
    matched, notes = match_species(named, species, result.curation.dropped_species)
    leaves = matched.tree.leaves().tolist()
    side = tuple(s for s in leaves if species[s] in rival.root)
    # After a species was added, the chosen side may no longer be a side of this tree.
    sides = nodes_by_clade(matched.tree)
    if 0 < len(side) < len(leaves) and (frozenset(side) in sides or frozenset(leaves) - set(side) in sides):
        score = score_tree(result, NamedTree(rooted_at(matched.tree, side), species), progress)
        score = replace(score, notes=tuple(dict.fromkeys((*notes, *score.notes))))
    else:
        rival, score = replace(rival, root=()), score_tree(result, named, progress)
    tree = score.named.tree
    facts = scored_facts(tree, species, score.clade_support, score.branches, "rival")
    found = Comparison(rival, score, facts, root_nodes(tree, score.branches), {}, None)
    if result.fit is None:
        return found
    progress.stage("Measuring the distances")
    distances = compare_trees(NamedTree(result.fit.tree, species), score.named)
    alike = _root_most_like(result.fit.tree, found)
    return replace(found, agreement=agreement(tree, result.fit.tree), distances=distances, our_root=alike)


def _root_most_like(ours: Tree, comparison: Comparison) -> tuple[int, ...]:
    """The position that puts fewest species on the wrong side of our root, unless that is the tree's own."""
    theirs, roots = comparison.score.named.tree, comparison.score.branches.roots
    shared = set(ours.leaves().tolist()) & set(theirs.leaves().tolist())
    ours = ours.restricted(shared) or ours
    if len(ours.children[ours.root]) != 2:
        return ()
    side = set(ours.leaves(ours.children[ours.root][0]).tolist())

    def misplaced(rank: int) -> tuple[int, bool]:
        differing = len(side ^ (shared & set(roots[rank].side)))
        return min(differing, len(shared) - differing), comparison.root_nodes[rank] != theirs.root

    best = min(range(len(roots)), key=misplaced)
    return () if comparison.root_nodes[best] == theirs.root else roots[best].side


def comparison_scene(
    result: Result, comparison: Comparison, name: str, style: TreeStyle, typeface: Typeface
) -> Scene:
    """The tanglegram, or the other tree alone if the result has none. Its keys are ("rival", node)."""
    if result.fit is None:
        return tree_scene(comparison.facts, style, name, typeface)
    remark = "The right tree is judged by this run's paralogs alone."
    headings = (f"This run ({result.method})", name)
    return tanglegram_scene(result_facts(result), comparison.facts, headings, style, typeface, remark)
