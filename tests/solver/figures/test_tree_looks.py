"""What a style does to the tree's shape and page, and how it outlives a change of the tree."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from paraphylo.figures.scene.badges import badges_over
from paraphylo.figures.scene.picking import Index
from paraphylo.figures.scene.scene import POINTS_PER_MM, Box
from paraphylo.figures.scene.shapes import Lines, Texts
from paraphylo.figures.species_tree.as_text import styled_tree_text
from paraphylo.figures.species_tree.branch_facts import nodes_by_clade, scored_facts
from paraphylo.figures.species_tree.clades import clade_at
from paraphylo.figures.species_tree.figure import species_tree_scene, tree_scene
from paraphylo.figures.species_tree.reshaping import reshaped
from paraphylo.figures.svg import to_svg
from paraphylo.figures.traits import Trait
from paraphylo.figures.tree_style import CHOICES, LABELS, CladeStyle, TreeStyle
from paraphylo.formats.trees.newick import parse_newick
from paraphylo.genes.events import branch_counts
from paraphylo.model.tree import Tree
from tests.solver.figures.samples import texts, trees, with_extras


def facts_of(tree, names):
    return scored_facts(tree, names, np.ones(len(tree)), None, "branch")


def own_shapes(scene, key, kind):
    return [(b, at) for b, chosen, _ in Index(scene).shapes_of([key]) if isinstance(b, kind) for at in chosen]


@pytest.mark.parametrize(
    ("newick", "coloured", "whole"),
    [
        ("(((a,b),c),(d,e));", "abc", True),
        ("((a,c),(d,e));", "ac", True),
        ("((((a,n),b),c),(d,e));", "abcn", True),
        ("((((a,b),c),n),(d,e));", "abc", True),
        ("(e,(d,(c,(a,b))));", "abc", True),
        ("(a,(b,(c,(d,e))));", "abc", False),
    ],
)
def test_a_clade_keeps_its_colour_and_name_in_another_tree(newick, coloured, whole):
    first, later = parse_newick("(((a,b),c),(d,e));"), parse_newick(newick)
    clade = replace(clade_at(first.tree, first.names, TreeStyle(), 4), colour="#112233", name="Pets")
    style = TreeStyle.from_json(TreeStyle(clades=(clade,)).to_json())
    scene = tree_scene(facts_of(later.tree, later.names), style, "")
    tips = next(batch for batch in scene.batches if isinstance(batch, Texts) and batch.italic)
    assert {name for name, ink in zip(tips.texts, tips.colour, strict=True) if ink != "ink"} == set(coloured)
    assert texts(scene).count("Pets") == 1
    assert ("Not a clade in this tree: Pets." in " ".join(texts(scene))) != whole
    if whole:
        node = later.tree.clusters()[frozenset(map(later.names.index, coloured))]
        assert clade_at(later.tree, later.names, style, node) == clade


def test_a_style_of_the_first_release_opens_as_it_was_saved():
    clade = {"species": ["a", "b"], "rotated": False, "collapsed": True, "colour": "#1f7fc0", "name": "x"}
    saved = {"labels": ["support", "bootstrap"], "legend": False, "spaces": False, "clades": [clade]}
    style = TreeStyle.from_json(saved)
    assert (style.labels, style.legend, style.caption, style.spaces) == (
        ("support", "bootstrap"),
        *[False] * 3,
    )
    assert style.clades == (CladeStyle(("a", "b"), False, True, "#1f7fc0", "x"),)


def test_key_and_caption_are_switched_separately(example_result):
    for key, caption in ((True, False), (False, True)):
        words = " ".join(texts(species_tree_scene(example_result, TreeStyle(legend=key, caption=caption))))
        assert ("well supported" in words, "Rooted species tree" in words) == (key, caption)


@settings(max_examples=25)
@given(trees(9), st.sets(st.integers(0, 8), max_size=7), st.sampled_from([0, 0.4, 0.8]))
def test_hiding_and_collapsing_match_their_definitions(tree, hidden, limit):
    rng, names, seen = np.random.default_rng(0), list("abcdefghi"), frozenset(range(9)) - hidden
    length, strength, losses = *rng.uniform(0, 1, (2, len(tree))), rng.integers(0, 9, len(tree))
    facts = replace(facts_of(tree, names), length=length, strength=strength, counts={"losses": losses})
    shown = reshaped(facts, TreeStyle(hidden=tuple(names[s] for s in hidden), collapse_below=limit))[0]
    chains = {}
    for clade, node in nodes_by_clade(tree).items():
        chains.setdefault(clade & seen, []).append(node)
    kept = {
        c for c, (low, *_) in chains.items() if c and (len(c) in (1, len(seen)) or strength[low] >= limit)
    }
    assert set(nodes_by_clade(shown.tree)) == kept
    for clade, node in nodes_by_clade(shown.tree).items():
        assert shown.keys[node] == ("branch", chains[clade][0])
        if clade != seen:
            above = frozenset(shown.tree.leaves(shown.tree.parent[node]).tolist())
            between = [v for c, chain in chains.items() if clade <= c < above for v in chain]
            assert shown.length[node] == pytest.approx(length[between].sum())
            assert shown.counts["losses"][node] == losses[chains[clade]].sum()


def test_figure_and_newick_leave_out_the_same_species_and_branches(example_result):
    gone = example_result.genes.species[0]
    style = TreeStyle(hidden=(gone,), collapse_below=1.0)
    written, words = (
        parse_newick(styled_tree_text(example_result, style, "newick")),
        texts(species_tree_scene(example_result, style)),
    )
    assert set(written.names) == set(example_result.genes.species[1:]) <= set(words)
    assert len(written.tree.clades()) < len(example_result.fit.tree.clades()) - 1
    assert gone not in words and f"Analysed but not shown: {gone}." in " ".join(words)


def test_the_unrooted_tree_has_each_branch_once_and_to_scale(example_result):
    result = with_extras(example_result)
    tree, length = result.fit.tree, result.branches.length
    scene = species_tree_scene(result, TreeStyle(layout="unrooted", lengths=True, line_width=0.3))
    scales = []
    for node in range(tree.root):
        own = length[tree.children[tree.root]].sum() if tree.parent[node] == tree.root else length[node]
        lines = own_shapes(scene, ("branch", node), Lines)
        scales += [np.linalg.norm(np.diff(b.points[at], axis=0)) / own for b, at in lines]
    assert scales == pytest.approx([scales[0]] * (tree.root - 1), rel=0.05)
    assert not any(text.startswith("root") for text in texts(scene))


@settings(max_examples=20)
@given(st.integers(3, 7).flatmap(trees), st.sampled_from(CHOICES["layout"]), st.integers(0, 10**6))
def test_any_mix_of_options_draws_and_fits_any_small_tree(tree, layout, seed):
    rng, names = np.random.default_rng(seed), list("abcdefg")[: len(tree.leaves())]

    def some():
        return tuple(name for name in names if rng.random() < 0.4)

    facts = replace(
        facts_of(tree, names),
        length=rng.choice([0, 0.5, np.nan], len(tree)),
        strength=rng.choice([0.2, 1, np.nan], len(tree)),
        counts={kind: rng.integers(0, 3, len(tree)) for kind in ("losses", "genes")},
        root_region=frozenset([0, 1][: seed % 3]),
        other_roots={0: 0.3},
    )
    groups = [some(), *(tuple(sorted(names[s] for s in tree.leaves(node))) for node in tree.children[-1])]
    style = TreeStyle(
        layout,
        lengths=seed % 2 == 0,
        labels=tuple(LABELS),
        hidden=some(),
        collapse_below=rng.choice([0, 0.5]),
        clades=tuple(CladeStyle(group, True, rng.random() < 0.5, "", "Group", True) for group in groups),
        traits=(Trait("Size", dict.fromkeys(some(), "2"), "heat"),),
    )
    scene = tree_scene(facts, style, "")
    assert "nan" not in to_svg(scene)
    assert scene.for_width(114).page().width == pytest.approx(114 * POINTS_PER_MM, abs=0.5)


def test_a_deep_tree_can_lose_a_species():
    tree = Tree.from_clusters(range(600), [range(size) for size in range(2, 600)])
    shown = reshaped(facts_of(tree, list(map(str, range(600)))), TreeStyle(hidden=("7",)))[0]
    assert len(shown.tree) == len(tree) - 2


@pytest.mark.parametrize(
    ("layout", "width"), [("rectangular", 85), ("rectangular", 174), ("circular", 114), ("unrooted", 114)]
)
def test_a_chosen_width_is_filled_with_text_that_can_be_read(example_result, layout, width):
    host = Trait("Host", {name: f"kind {at % 3}" for at, name in enumerate(example_result.genes.species)})
    natural = species_tree_scene(example_result, TreeStyle(layout=layout, traits=(host,), width=4))
    scene = natural.for_width(width)
    assert scene.page().width == pytest.approx(width * POINTS_PER_MM, abs=0.5)
    assert scene.bounds().width > 0.9 * scene.page().width
    assert 5.5 <= min(batch.size for batch in scene.batches if isinstance(batch, Texts)) <= 7.2
    assert set(example_result.genes.species) <= set(texts(scene))
    assert to_svg(natural, width) == to_svg(scene, width)


def test_every_branch_has_its_gains_duplications_losses_and_genes(example_result):
    history, kinds = example_result.history, ("gains", "duplications", "losses", "genes")
    older = replace(example_result, history=replace(history, gains=None, genes=None, ancestry=None))
    for result in (example_result, older):
        history = branch_counts(result)
        scene = species_tree_scene(result, TreeStyle(labels=kinds, root=False))
        for node in range(len(result.fit.tree)):
            counts = zip(("+", "×", "−", ""), (getattr(history, kind)[node] for kind in kinds), strict=True)
            written = {b.texts[at] for b, at in own_shapes(scene, ("branch", node), Texts)}
            assert written - set(result.genes.species) == {f"{sign}{n:,}" for sign, n in counts if n}


@pytest.mark.parametrize("style", [{}, {"lengths": True}, {"width": 0.5}, {"layout": "circular"}])
def test_letters_cover_no_number_and_no_other_letter(example_result, style):
    result = with_extras(example_result)
    index = Index(species_tree_scene(result, TreeStyle(labels=("confidence", "losses"), **style)))
    written = np.concatenate(
        [e for b, e in zip(index.scene.batches, index.extents, strict=True) if isinstance(b, Texts)]
    )
    for node in result.fit.tree.clades():
        letters = {("branch", near): "A" for near in (node, *result.fit.tree.children[node])}
        places = [batch.points[0] for batch in badges_over(index, letters).batches[::2]]
        assert len(places) == len(letters)
        assert not any(Box(*(at - 4.9), *(at + 4.9)).meets(written).any() for at in places)
        assert all(np.linalg.norm(a - b) > 9.9 for a, b in combinations(places, 2))
