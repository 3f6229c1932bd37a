import io
import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from Bio import Phylo
from hypothesis import given, settings

from paraphylo.errors import InputError
from paraphylo.figures.scene.badges import badges_over, group_nodes
from paraphylo.figures.scene.display_names import abbreviated, match_names
from paraphylo.figures.scene.picking import Index
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Lines, Markers, Polygons, Texts
from paraphylo.figures.species_tree.as_text import styled_tree_text
from paraphylo.figures.species_tree.branch_facts import scored_facts
from paraphylo.figures.species_tree.figure import species_tree_scene, tree_scene
from paraphylo.figures.species_tree.layout import lay_out
from paraphylo.figures.svg import to_svg
from paraphylo.figures.tree_style import LABELS, CladeStyle, TreeStyle
from paraphylo.formats.trees.newick import parse_newick
from paraphylo.model.branches import Call, Doubt, Verdict
from paraphylo.model.tree import Tree
from tests.solver.figures.samples import (
    ODD_NAMES,
    svg_texts,
    text_places,
    texts,
    trees,
    with_extras,
    with_odd_names,
    without_tree,
)


@pytest.fixture(scope="module")
def result(example_result):
    return with_extras(with_odd_names(example_result))


def draw(newick, support=0.5, **style):
    named = parse_newick(newick)
    facts = scored_facts(named.tree, named.names, np.full(len(named.tree), support), None, "branch")
    return tree_scene(facts, TreeStyle(**{"labels": ("support",), **style}), "")


def order(scene, names):
    places = text_places(scene)
    return sorted(names, key=lambda name: places[name][1])


def shapes_of(scene, key, kind):
    return [
        (batch, at)
        for batch, chosen, _ in Index(scene).shapes_of([key])
        if isinstance(batch, kind)
        for at in chosen
    ]


@pytest.mark.parametrize("layout", ["rectangular", "circular", "unrooted"])
@pytest.mark.parametrize("extra", [{}, {"lengths": True}, {"consensus": True}, {"labels": tuple(LABELS)}])
def test_every_name_is_in_the_svg_as_typed(result, layout, extra):
    written = svg_texts(to_svg(species_tree_scene(result, TreeStyle(layout=layout, **extra))))
    assert [written.count(name) for name in result.genes.species] == [1] * len(result.genes.species)


def test_each_branch_carries_its_confidence_unless_triple_support_is_chosen(result):
    tree = result.fit.tree
    confidence, support = np.arange(len(tree)) / 100, np.arange(len(tree)) / 100 + 0.5
    result = replace(
        result,
        fit=replace(result.fit, clade_support=support),
        branches=replace(result.branches, confidence=confidence),
    )
    for style, numbers in ((None, confidence), (TreeStyle(labels=("support", "bootstrap")), support)):
        scene = species_tree_scene(result, style)
        for node in tree.clades():
            written = [b.texts[at] for b, at in shapes_of(scene, ("branch", node), Texts)]
            assert f"{numbers[node]:.2f}/87" in written


def test_no_evidence_is_never_a_number():
    shown = texts(draw("((a,b),c);", np.nan))
    assert "n.e." in shown
    assert "n.e. = no evidence." in " ".join(shown)
    assert "n.e." not in " ".join(texts(draw("((a,b),c);")))


def test_an_unresolved_node_is_dotted_and_explained():
    scene = draw("((a,b,c),d);")
    assert "dotted" in [batch.dash for batch, _ in shapes_of(scene, ("branch", 3), Lines)]
    assert "order unresolved" in texts(scene)
    assert "order unresolved" not in texts(draw("((a,b),d);"))


def test_the_three_calls_ties_and_verdicts_are_drawn_on_their_branches_and_keyed(result):
    tree = result.fit.tree
    tied, strong, opposed, open_ = tree.clades()[:4]
    nodes, doubts = np.arange(len(tree)), np.full(len(tree), Doubt.NONE)
    doubts[[opposed, open_]] = Doubt.LONG_BRANCHES, Doubt.NO_LEAD
    verdict = np.where(nodes == opposed, Verdict.CONTRADICT, Verdict.SUPPORT)
    scene = species_tree_scene(
        replace(
            result,
            method="combined",
            fit=replace(result.fit, tied=nodes == tied),
            branches=replace(result.branches, doubts=doubts, verdict=verdict),
        )
    )

    def look(node):
        line, at = shapes_of(scene, ("branch", node), Lines)[0]
        cores = [b.points for b in scene.batches if isinstance(b, Lines) and set(b.colour) == {"paper"}]
        hollow = any(np.allclose(core, line.points[at]) for points in cores for core in points)
        return line.width > 2, hollow, line.dash

    assert look(strong) == (True, False, "solid")
    assert look(opposed) == (True, True, "solid")
    assert look(open_) == look(tied) == (False, False, "dashed")
    assert {call.words for call in Call} <= set(texts(scene))
    assert "long-branch attraction" in scene.describe(("branch", opposed))
    mark = {node: [b.shape[at] for b, at in shapes_of(scene, ("branch", node), Markers)] for node in nodes}
    assert "cross" in mark[opposed]
    assert "circle" in mark[strong]


def test_an_open_root_has_its_region_and_a_given_one_says_so(result):
    tree = result.fit.tree
    sides = tree.children[tree.root]
    further = next(tree.children[side][0] for side in sides if tree.children[side])

    def banded(**root):
        scene = species_tree_scene(replace(result, branches=replace(result.branches, **root)))
        bands = [b for b in scene.batches if isinstance(b, Lines) and set(b.colour) == {"region"}]
        heights = {line[0, 1] for band in bands for line in band.points if line[0, 1] == line[1, 1]}
        lines = {node: shapes_of(scene, ("branch", node), Lines)[0] for node in range(tree.root)}
        return {node for node, (b, at) in lines.items() if b.points[at][0, 1] in heights}, " ".join(
            texts(scene)
        )

    nodes, words = banded(root_region=(sides[0], further))
    assert nodes == {*sides, further} and "the root may lie here" in words
    nodes, words = banded(root_region=(), root_given=True)
    assert not nodes and "root given" in words and "given by an outgroup, not inferred" in words


def test_the_root_has_its_support_and_its_runner_up(result):
    first, second, *rest = result.branches.roots
    roots = (
        replace(first, support=0.6),
        replace(second, support=0.37),
        *(replace(r, support=0) for r in rest),
    )
    doubtful = replace(result, branches=replace(result.branches, roots=roots, root_support=0.6))
    scene = species_tree_scene(doubtful)
    assert "root 0.60" in texts(scene)
    key = next(
        b.keys[b.texts.index("0.37")] for b in scene.batches if isinstance(b, Texts) and "0.37" in b.texts
    )
    below, everything = set(result.fit.tree.leaves(key[1]).tolist()), set(result.fit.tree.leaves().tolist())
    assert set(second.side) in (below, everything - below)
    assert not {"root 0.60", "0.37"} & set(texts(species_tree_scene(doubtful, TreeStyle(root=False))))


def test_the_scale_bar_measures_the_branches(result):
    scene = species_tree_scene(result, TreeStyle(lengths=True))
    label = next(text for text in texts(scene) if text.endswith("changes per site"))
    bar = next(batch for batch in scene.batches if isinstance(batch, Lines) and batch.keys is None).points[0]
    per_unit = np.ptp(bar[:, 0]) / float(label.split()[0])
    for leaf in np.flatnonzero(result.fit.tree.label >= 0).tolist():
        batch, at = shapes_of(scene, ("branch", leaf), Lines)[0]
        assert np.ptp(batch.points[at][:, 0]) / per_unit == pytest.approx(result.branches.length[leaf])


def test_the_consensus_keeps_the_keys_of_fitted_clades(result):
    scene = species_tree_scene(result, TreeStyle(consensus=True))
    assert texts(scene).count("64") == 2
    assert [key[0] for key in scene.stops].count("consensus") == 1
    assert ("branch", result.fit.tree.clusters()[min(result.fit.tree.clusters(), key=len)]) in scene.stops


def test_styles_that_the_result_has_no_data_for_are_ignored(example_result):
    asked = TreeStyle(lengths=True, consensus=True, labels=("confidence", "bootstrap", "length"))
    assert to_svg(species_tree_scene(example_result, asked)) == to_svg(species_tree_scene(example_result))


def test_without_a_tree_there_is_the_reason(result):
    scene = species_tree_scene(without_tree(result))
    assert scene.message == " ".join(svg_texts(to_svg(scene))) == "No family has a duplication."


def test_ladderise_and_rotate():
    newick = "((a,(b,c)),d);"
    assert order(draw(newick, ladderise="off"), "abcd") == list("abcd")
    assert order(draw(newick, ladderise="down"), "abcd") == list("dabc")
    assert order(draw(newick, ladderise="up"), "abcd") == list("bcad")
    assert order(draw(newick, clades=(CladeStyle(tuple("abc"), rotated=True),)), "abcd") == list("dbca")


def test_a_collapsed_clade_hides_its_species_but_is_found_by_them():
    scene = draw(
        "((ant,(bee,cat)),dog);", clades=(CladeStyle(("ant", "bee", "cat"), collapsed=True, name="Pets"),)
    )
    assert {"Pets (3)", "dog"} <= set(texts(scene))
    assert "bee" not in texts(scene)
    assert Index(scene).find("bee") == [("branch", 4)]


@pytest.mark.parametrize("layout", ["rectangular", "circular"])
def test_shading_covers_the_names_of_its_clade_and_no_other(layout):
    scene = draw("((a,(b,c)),(d,e));", layout=layout, clades=(CladeStyle(tuple("abc"), shaded=True),))
    (shade,) = (batch for batch in scene.batches if isinstance(batch, Polygons))
    shade.keys, places = ["shade"], text_places(scene)
    index = Index(Scene(batches=[shade]))
    assert [name for name in "abcde" if index.key_at(*places[name], 0)] == list("abc")


def test_names_are_lined_up_or_abbreviated_on_request(result):
    def starts(**style):
        places = text_places(species_tree_scene(result, TreeStyle(lengths=True, **style)))
        return {places[name][0] for name in result.genes.species}

    assert (len(starts(align=True)), len(starts())) == (1, len(result.genes.species))
    assert "M. musculus" in texts(draw("((Mus_musculus,b),c);", short=True))


def test_letters_go_on_the_largest_clades_within_each_group():
    named = parse_newick("(((a,b),c,d),(e,f));")
    number = named.names.index
    letters = group_nodes(named.tree, [[number(name) for name in group] for group in ("ab", "cd", "ef")])
    members = {"".join(sorted(named.names[s] for s in named.tree.leaves(v))): x for v, x in letters.items()}
    assert members == {"ab": "A", "c": "B", "d": "B", "ef": "C"}
    index = Index(draw("(((a,b),c,d),(e,f));", clades=(CladeStyle(tuple("abcd"), collapsed=True),)))
    assert texts(badges_over(index, {("branch", node): letter for node, letter in letters.items()})) == ["C"]


@settings(max_examples=10)
@given(trees(14))
def test_no_two_texts_of_a_circle_overlap(tree):
    facts = scored_facts(tree, [f"Species {n}" for n in range(14)], np.ones(len(tree)), None, "branch")
    scene, along = (
        tree_scene(facts, TreeStyle(layout="circular", labels=("support",)), ""),
        np.linspace(0.05, 0.95, 7)[:, None],
    )
    boxes = np.concatenate([b.corners(scene.typeface) for b in scene.batches if isinstance(b, Texts)])
    for at, box in enumerate(boxes):
        others = Polygons(np.delete(boxes, at, axis=0), keys=["other"] * len(boxes))
        index, left, right = (
            Index(Scene(batches=[others])),
            box[[0, 3]].mean(axis=0),
            box[[1, 2]].mean(axis=0),
        )
        assert not any(index.key_at(x, y, 0) for x, y in left + along * (right - left))


def test_a_colour_reaches_the_whole_clade_until_another_begins():
    clades = (
        CladeStyle(tuple("abc"), colour="#111111"),
        CladeStyle(("c",), colour="#222222"),
    )
    scene = draw("((a,(b,c)),d);", clades=clades)
    tips = next(batch for batch in scene.batches if isinstance(batch, Texts) and batch.italic)
    assert dict(zip(tips.texts, tips.colour, strict=True)) == {
        "a": "#111111",
        "b": "#111111",
        "c": "#222222",
        "d": "ink",
    }


@settings(max_examples=15)
@given(trees(12))
def test_no_two_texts_overlap_and_the_arrow_keys_reach_every_branch(tree):
    facts = scored_facts(tree, [f"Species {n}" for n in range(12)], np.ones(len(tree)), None, "branch")
    scene = tree_scene(
        replace(facts, counts=dict.fromkeys(("gains", "losses", "genes"), np.full(len(tree), 1200))),
        TreeStyle(labels=tuple(LABELS)),
        "",
    )
    inked = [
        box + np.array([0, 0.2, 0, -0.2]) * batch.size
        for batch in scene.batches
        if isinstance(batch, Texts)
        for corners in batch.corners(scene.typeface)
        for box in [np.concatenate([corners.min(axis=0), corners.max(axis=0)])]
    ]
    for a, b in combinations(inked, 2):
        assert (np.minimum(a[2:], b[2:]) <= np.maximum(a[:2], b[:2])).any()
    index, key, seen = Index(scene), None, set()
    for way in ["up"] * (len(tree) + 1) + ["down"] * len(tree):
        seen.add(key := index.step(key, way))
    assert seen == set(facts.keys)


@settings(max_examples=15)
@given(trees(9))
def test_nodes_are_placed_as_the_definition_says(tree):
    lengths = np.random.default_rng(0).uniform(0, 1, len(tree))
    layout, depth = lay_out(tree, tree.children, lengths), np.zeros(len(tree))
    for node in range(tree.root - 1, -1, -1):
        depth[node] = depth[tree.parent[node]] + lengths[node]
    assert layout.depth * layout.height == pytest.approx(depth)
    assert layout.row[tree.label >= 0].tolist() == list(range(9))
    for node in tree.clades():
        assert layout.row[node] == pytest.approx(layout.row[tree.children[node]].mean())


def test_a_tree_as_deep_as_the_species_limit_is_laid_out():
    tree = Tree.from_clusters(range(1000), [range(size) for size in range(2, 1000)])
    assert lay_out(tree, tree.children).height == 999


def test_a_style_survives_json():
    clade = CladeStyle(tuple(sorted(ODD_NAMES)), True, True, "#0a0B0c", "<b>")
    style = TreeStyle(
        "circular", "up", labels=("confidence",), font_size=11.5, names={"=1+1": "x"}, clades=(clade,)
    )
    assert TreeStyle.from_json(json.loads(json.dumps(style.to_json()))) == style
    assert style.with_clade(CladeStyle(clade.species)).clades == ()


@pytest.mark.parametrize("junk", [None, 3, "x", [1], {"a": []}, float("nan"), -1e9])
def test_a_damaged_style_falls_back_to_the_defaults(junk):
    damaged = dict.fromkeys(("layout", "width", "font_size", "italic", "names", "clades", "new"), junk)
    assert replace(TreeStyle.from_json(damaged), width=1.0) == TreeStyle()
    assert TreeStyle.from_json(junk) == TreeStyle()
    assert TreeStyle.from_json({"clades": [{"species": ["a"], "colour": junk}]}).clades == (
        CladeStyle(("a",)),
    )


def test_display_names_are_matched_loosely_and_a_wrong_table_is_refused():
    table = {"mus musculus": "Mouse", "Rat": "Rat"}
    assert match_names(table, ["Mus_musculus", "Homo"], "t.tsv") == ({"Mus_musculus": "Mouse"}, ["Rat"])
    with pytest.raises(InputError, match=r"t\.tsv: No name in the first column"):
        match_names(table, ["Homo"], "t.tsv")


def test_a_genus_is_abbreviated_only_where_names_stay_distinct():
    assert abbreviated(["Mus_musculus", "scer"]) == ["M. musculus", "scer"]
    alike = ["Escherichia coli", "Entamoeba coli"]
    assert abbreviated([*alike, "Mus musculus"]) == [*alike, "M. musculus"]


@pytest.mark.parametrize("kind", ["newick", "phyloxml"])
def test_the_drawn_tree_is_read_back_by_biopython(result, kind):
    style = TreeStyle(lengths=True, ladderise="up", names={ODD_NAMES[1]: "Mus musculus"})
    names, tree = style.display_names(result.genes.species), result.fit.tree
    read = Phylo.read(io.StringIO(styled_tree_text(result, style, kind)), kind)
    assert [tip.name for tip in read.get_terminals()] == order(species_tree_scene(result, style), names)
    for node in tree.clades():
        clade = read.common_ancestor(
            [tip for tip in read.get_terminals() if names.index(tip.name) in tree.leaves(node)]
        )
        support = clade.confidences[0].value if kind == "phyloxml" else clade.confidence
        assert support == pytest.approx(result.branches.confidence[node], abs=1e-3)
        assert clade.branch_length == pytest.approx(result.branches.length[node], rel=1e-3)
