"""Scoring a species tree of the user's own against the paralogs."""

from __future__ import annotations

import difflib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from paraphylo.branches.judge import judge_tree
from paraphylo.branches.roots import rooted_at
from paraphylo.branches.tally import tally_votes
from paraphylo.errors import InputError
from paraphylo.jobs.workers import Workers
from paraphylo.methods.combined import stated_cotrees, unrooted_gene_trees, with_genes
from paraphylo.methods.root.outgroup import outgroup_side, outgroup_species
from paraphylo.methods.root.weighing import weigh_roots
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.branches import Branches
from paraphylo.model.evidence import RootEvidence
from paraphylo.model.inference import Inference
from paraphylo.model.names import plain_name
from paraphylo.model.tree import NamedTree, Tree
from paraphylo.model.unrooted import Unrooted, members
from paraphylo.progress import Progress
from paraphylo.settings import MethodName
from paraphylo.trees.support import clade_support, kept_weight, tree_support
from paraphylo.triples.extraction import count_triples
from paraphylo.words import listing


@dataclass(frozen=True, eq=False)
class TreeScore:
    """The user's tree on the species that it shares with a result, judged by the paralogs alone.

    Its root is weighed as that of a run: under the combined method by `roots`, from the gene trees.

    `named` uses the result's names and species numbers. `clade_support` (s_v) and `branches` go by its
    nodes, and `support` (s) and `weight_kept` are for the tree as it is rooted. `best_rooted` is the same
    tree at the first of `branches.roots`, or as it was if the paralogs are silent. `notes` say which names
    were left out.
    """

    named: NamedTree
    support: float
    weight_kept: float
    clade_support: Floats
    branches: Branches
    best_rooted: NamedTree
    notes: tuple[str, ...]
    roots: RootEvidence | None = None


def score_tree(result: Inference, named: NamedTree, progress: Progress | None = None) -> TreeScore:
    """Score each branch of `named` and rank its roots. `result` need not have a tree of its own."""
    progress, workers, genes = progress or Progress(), Workers(), result.genes
    matched, notes = match_species(named, genes.species, result.curation.dropped_species)
    tree, triples, roots = matched.tree, result.triples, None
    shape = Unrooted.from_tree(tree)
    if result.method == MethodName.COMBINED:
        triples = count_triples(result.paralogs, genes, workers, progress)
        trees = unrooted_gene_trees(result.dataset, _family_of(result), workers, progress)
        if len(trees := with_genes(trees, np.isin(genes.species_of, tree.leaves()))):
            stated = stated_cotrees(result.dataset, result.paralogs, result.pairs_complete)
            roots = weigh_roots(trees, genes, shape, workers, progress, stated)
    votes = tally_votes(result.paralogs, genes, tree, workers, progress)
    branches = judge_tree(tree, triples, votes, roots, False, progress)
    best = branches.roots[0]
    side = () if np.isnan(best.support) else best.side
    if not side:
        notes += ("No duplication bears on these species, so the paralogs say nothing about this tree.",)
    elif len(tree.children[tree.root]) > 2:
        notes += ("The tree looks unrooted. Its branches were scored as it is written.",)
    try:
        if outgroup := outgroup_species(result.settings.outgroup, genes.species, tree.leaves().tolist()):
            side = tuple(members(outgroup_side(shape, outgroup, genes.species)))
            notes += ("The rooted copy of this tree has the given outgroup; the ranks are the data's own.",)
    except InputError:
        notes += ("This tree does not keep the given outgroup together, so the data root it.",)
    best_rooted = NamedTree(rooted_at(tree, side), genes.species) if side else matched
    support, weight = tree_support(triples, tree), kept_weight(triples, tree)
    return TreeScore(
        matched, support, weight, clade_support(triples, tree), branches, best_rooted, notes, roots
    )


def _family_of(result: Inference) -> Ints:
    """The user's gene trees count whole, with the genes that have no ortholog."""
    whole = result.evidence.gene_trees
    if result.dataset.gene_trees is None or whole is None:
        return result.family_of
    return np.isin(np.arange(len(result.genes)), whole.label).astype(np.int32) - 1


def match_species(
    named: NamedTree, species: Sequence[str], left_out: frozenset[str] = frozenset()
) -> tuple[NamedTree, tuple[str, ...]]:
    """`named` in the numbers of `species`, without the leaves that match none, and notes on what is missing.

    A name matches as it is, or else if only one species differs from it by no more than letter case,
    underscores for spaces, or the ending of a sequence file.
    """
    exact = {name: number for number, name in enumerate(species)}
    similar = defaultdict(list)
    for name, number in exact.items():
        similar[plain_name(name)].append(number)
    leaf_of: dict[int, int] = {}
    unknown = []
    for leaf in named.tree.leaves().tolist():
        name = named.names[leaf]
        found = [exact[name]] if name in exact else similar[plain_name(name)]
        if len(found) != 1:
            unknown.append(name)
        elif found[0] in leaf_of:
            earlier = named.names[leaf_of[found[0]]]
            raise InputError(
                f"The tree has two leaves for {species[found[0]]}: {earlier} and {name}.",
                "Give a species tree, with each species once.",
            )
        elif species[found[0]] not in left_out:
            leaf_of[found[0]] = leaf
    absent = [name for number, name in enumerate(species) if number not in leaf_of and name not in left_out]
    notes = _mismatches(unknown, absent)
    if len(leaf_of) < 3:
        raise InputError(
            " ".join([f"The tree shares {len(leaf_of)} species with the data, and 3 are needed.", *notes]),
            "Name the tree's leaves as the species are named in the data.",
        )
    tree = named.tree.restricted(leaf_of.values())
    assert isinstance(tree, Tree)
    label = np.full(len(named.names) + 1, -1, np.int32)
    label[list(leaf_of.values())] = list(leaf_of)
    return NamedTree(replace(tree, label=label[tree.label]), tuple(species)), notes


def _mismatches(unknown: list[str], absent: list[str]) -> tuple[str, ...]:
    def with_guess(name: str) -> str:
        guesses = difflib.get_close_matches(name, absent, 1)
        return f"{name} (is it {guesses[0]}?)" if guesses else name

    notes = []
    if unknown:
        notes.append(
            f"Left out, because the data lack them: {listing([*map(with_guess, unknown[:4]), *unknown[4:]])}."
        )
    if absent:
        notes.append(f"In the data but not in the tree: {listing(absent)}.")
    return tuple(notes)
