from dataclasses import replace

import pytest

from paraphylo.branches.roots import rooted_at
from paraphylo.branches.score import score_tree
from paraphylo.errors import InputError
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.formats.trees.newick import parse_newick, to_newick
from paraphylo.formats.trees.species_trees import format_tree, read_species_tree
from paraphylo.model.tree import NamedTree, Tree
from paraphylo.progress import Progress
from paraphylo.project import Project, open_project, save_project
from paraphylo_gui.dialogs.error import ErrorDialog
from paraphylo_gui.model.selection import Page
from paraphylo_gui.panels.compare.comparison import Rival, compare, read_rival, without_input
from paraphylo_gui.panels.compare.panel import ComparePanel
from tests.gui.figures.acting import cells, click, click_row
from tests.solver.figures.samples import ODD_NAMES, texts, without_tree
from tests.solver.methods.samples import from_trees, run


@pytest.fixture
def panel(show):
    return show(ComparePanel)


def test_a_misrooted_tree_is_scored_ranked_rerooted_and_exported(panel, state, tmp_path, save_as, settle):
    result = state.result
    wrong = rooted_at(result.fit.tree, result.branches.roots[-1].side)
    newick = to_newick(wrong, result.genes.species).rstrip().removesuffix(";")
    (tmp_path / "mine.nwk").write_text(f"({newick},Stranger);", encoding="utf-8")
    panel.open_file(tmp_path / "mine.nwk")
    settle()
    scores, shown = panel.scores, texts(panel.figure().scene)
    assert [shown.count(name) for name in (*ODD_NAMES, "mine.nwk")] == [2, 2, 2, 1]
    assert "Stranger" in panel.notes.text.text()
    assert all(float(normalised.text()) > 0 for _, normalised in scores.values)
    assert "conflicts" in [row[2] for row in cells(scores.branches)]
    node = panel.comparison.score.named.tree.clades()[0]
    click(panel.view, ("rival", node))
    assert scores.branches.selected_items() == [node]
    assert panel.root_alike.isVisible()

    scores.tabs.setCurrentIndex(2)
    click_row(scores.roots, 0)
    scores.root_here.click()
    settle()
    assert [raw.text() for raw, _ in scores.values] == ["0"] * 4
    assert "mine.nwk, rerooted" in texts(panel.view.figure)
    assert not panel.root_alike.isVisible()

    path = save_as("scored.nex")
    panel.export_tree()
    settle()
    assert set(ODD_NAMES) <= set(read_species_tree(path).names)
    for name, lines in (
        ("Distances", 4),
        ("Roots", len(result.branches.roots)),
        ("Branches", len(wrong.clades())),
    ):
        path = save_as(f"{name}.tsv")
        panel.export_table(name)
        settle()
        assert len(path.read_text(encoding="utf-8").splitlines()) == 1 + lines


def test_a_wrong_branch_of_a_nexus_tree_leads_to_the_families_against_it(panel, state, tmp_path, settle):
    result = state.result
    tree, species = result.fit.tree, list(result.genes.species)
    pair = min(tree.clusters(), key=len)
    a, b = (
        min(pair),
        int(tree.leaves(next(c for c in tree.children[-1] if min(pair) not in tree.leaves(c)))[0]),
    )
    species[a], species[b] = species[b], species[a]
    (tmp_path / "mine.nex").write_text(format_tree("nexus", tree, species, {}), encoding="utf-8")
    panel.open_file(tmp_path / "mine.nex")
    settle()
    wrong, scores = pair - {a} | {b}, panel.scores
    node = panel.comparison.score.named.tree.clusters()[wrong]
    click(panel.view, ("rival", node))
    settle()
    assert "contradict it" in scores.summary.text()
    assert scores.summary.text().endswith("conflicts with it.")
    assert {tree.label[leaf] for side, leaf in panel.view.highlighted if side == "branch"} == wrong
    assert set(panel.view.letters.values()) == set("ABC")
    scores.votes.side.setCurrentIndex(1)
    against = panel.comparison.score.branches.paralogs_against[node]
    assert len(cells(scores.votes.families)) == against
    assert sum(row[1] == "against" for row in panel.table().make()[1]) == against
    click_row(scores.votes.families, 0)
    assert (state.selection.page, state.selection.witness.paralogs) == (Page.FAMILIES, True)


def test_the_other_tree_and_its_root_are_saved_with_the_project_and_undone(panel, state, tmp_path, settle):
    result = state.result
    (tmp_path / "mine.nwk").write_text(to_newick(result.fit.tree, result.genes.species), encoding="utf-8")
    panel.open_file(tmp_path / "mine.nwk")
    settle()
    panel.scores.reroot.emit(result.branches.roots[-1].side)
    settle()
    distances = panel.comparison.distances.raw
    assert all(distances)
    save_project(tmp_path / "p.paraphylo", state.project())
    (tmp_path / "mine.nwk").unlink()
    panel.remove.click()
    assert panel.placeholder.isVisible() and "comparison" not in state.styles
    state.undo()
    state.undo()
    settle()
    assert not any(panel.comparison.distances.raw)
    state.open(result.dataset, result=result, styles=open_project(tmp_path / "p.paraphylo").styles)
    settle()
    assert panel.comparison.distances.raw == distances
    assert "mine.nwk, rerooted" in texts(panel.view.figure)


@pytest.mark.parametrize("parent", [None, [], [1, 0, -1], [2, 2, 5], [1, 2, -1], "x"])
def test_a_damaged_saved_tree_counts_as_none(parent):
    saved = {"name": "mine", "parent": [2, 2, -1], "leaves": ["a", "b", None], "root": []}
    assert Rival.from_json(saved).to_json() == saved
    assert Rival.from_json({**saved, "parent": parent}) is None


def test_with_gene_trees_the_page_roots_a_tree_as_the_score_command_does():
    doubled = "((((a1,b1),c1),((a2,b2),c2)),((d1,e1),(d2,e2)))"
    result = run(from_trees(*["(((a,b),c),(d,e))", doubled] * 9))
    named = parse_newick("(a,(c,(b,(d,e))));")
    expected, found = (
        score_tree(result, named),
        compare(without_input(result), Rival("mine", named), Progress()),
    )
    assert result.method == "combined"
    assert [root.side for root in found.score.branches.roots] == [
        root.side for root in expected.branches.roots
    ]
    rival = Rival("mine", named, [result.genes.species[s] for s in found.best_root])
    again = compare(without_input(result), rival, Progress())
    assert found.best_root and not again.best_root
    assert again.score.named.tree.clusters().keys() == expected.best_rooted.tree.clusters().keys()


def test_an_unrooted_tree_can_be_rooted_like_ours(example_result):
    result, tree = example_result, example_result.fit.tree
    elsewhere = rooted_at(tree, result.branches.roots[-1].side)
    unrooted = Tree.from_clusters(tree.leaves().tolist(), sorted(elsewhere.clusters(), key=len)[:-1])
    rival = Rival("unrooted", NamedTree(unrooted, result.genes.species))
    first = compare(result, rival, Progress())
    again = compare(
        result, replace(rival, root=[result.genes.species[s] for s in first.our_root]), Progress()
    )
    assert all(first.distances.raw)
    assert (again.distances.raw, again.our_root) == ((0, 0, 0, 0), ())


def test_the_previous_run_is_compared_even_if_this_one_has_no_tree(panel, state, settle):
    state.set_result(without_tree(state.result))
    panel.compare_earlier()
    settle()
    assert [texts(panel.view.figure).count(name) for name in ODD_NAMES] == [1, 1, 1]
    assert panel.scores.distances.isHidden()
    state.set_style("tree", TreeStyle(names={ODD_NAMES[0]: "Mus"}).to_json())
    settle()
    assert "Mus" in texts(panel.view.figure)
    state.open(None)
    assert panel.placeholder.isVisible()
    assert panel.figure() is None and panel.table() is None


def test_a_tree_of_other_species_gets_a_dialog(panel, tmp_path, settle):
    (tmp_path / "other.nwk").write_text("((x,y),z);")
    panel.open_file(tmp_path / "other.nwk")
    settle()
    dialog = panel.findChild(ErrorDialog)
    assert "shares 0 species" in str(dialog.error)
    assert panel.placeholder.isVisible()
    dialog.close()


def test_a_saved_project_is_a_tree_to_compare_with(example_result, tmp_path):
    result = example_result
    project = Project(result.dataset, result.settings, result.curation, result, {})
    save_project(tmp_path / "run.paraphylo", project)
    comparison = compare(
        result, read_rival(tmp_path / "run.paraphylo", result.genes.species, Progress()), Progress()
    )
    assert comparison.rival.name == f"run ({result.method})"
    assert comparison.distances.raw == (0, 0, 0, 0)
    save_project(tmp_path / "empty.paraphylo", replace(project, result=None))
    with pytest.raises(InputError, match="no species tree"):
        read_rival(tmp_path / "empty.paraphylo", (), Progress())


def test_a_tree_on_some_of_the_species_is_compared_on_those(example_result):
    tree = example_result.fit.tree.restricted(range(5))
    assert isinstance(tree, Tree)
    comparison = compare(
        example_result, Rival("part", NamedTree(tree, example_result.genes.species)), Progress()
    )
    assert len(comparison.distances.shared) == 5
    assert set(comparison.agreement.values()) == {"yes"}
