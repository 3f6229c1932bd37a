import numpy as np
import pytest

from paraphylo.branches.score import match_species, score_tree
from paraphylo.errors import InputError
from paraphylo.formats.trees.newick import parse_newick
from paraphylo.model.branches import Verdict
from tests.solver.branches.test_judge import AB_TWICE, CD_TWICE, CLOCK
from tests.solver.methods.samples import from_trees, run, text


@pytest.fixture(scope="module", params=["combined", "published"])
def result(request):
    return run(from_trees(*[AB_TWICE, CD_TWICE] * 15), method=request.param)


def test_a_misplaced_root_is_found(result):
    score = score_tree(result, parse_newick("(((A,B),C),D);"))
    clades = score.named.tree.clusters()
    assert score.branches.verdict[clades[frozenset({0, 1})]] == Verdict.SUPPORT
    assert score.branches.verdict[clades[frozenset({0, 1, 2})]] == Verdict.CONTRADICT
    assert score.branches.root_verdict == Verdict.CONTRADICT and score.branches.root_support < 0.01
    assert text(score.best_rooted.tree, score.best_rooted.names) == "((A,B),(C,D))"
    assert score.branches.roots[0].weight == pytest.approx(score_tree(result, score.best_rooted).weight_kept)
    assert score.branches.roots[0].weight > score.weight_kept


def test_a_subset_with_foreign_leaves(result):
    score = score_tree(result, parse_newick("(((a,B),Yeti),D);"))
    assert text(score.named.tree, score.named.names) == "((A,B),D)"
    assert score.support == 1 and score.branches.well_supported.sum() == 1
    assert "Yeti" in score.notes[0] and score.notes[1] == "In the data but not in the tree: C."


def test_without_paralogs_nothing_is_claimed():
    score = score_tree(run(from_trees(CLOCK), method="published"), parse_newick("((A,B),(C,D));"))
    assert np.isnan(score.branches.confidence).all() and np.isnan(score.branches.root_support)
    assert "No duplication" in score.notes[0] and score.best_rooted is score.named


def test_names_match_loosely_but_never_ambiguously():
    species = ("E coli", "E_coli", "Müller–株.faa", 'a&b <i>"x":(1)', "Homo sapiens")
    named, notes = match_species(
        parse_newick("""(E_coli,e_COLI,müller–株,'a&b <i>"x":(1)',Homo_sapien);"""), species
    )
    assert named.tree.leaves().tolist() == [1, 2, 3]
    assert "e_COLI" in notes[0] and "Homo_sapien (is it Homo sapiens?)" in notes[0]


@pytest.mark.parametrize(
    ("newick", "cause"), [("((A,X),Y);", "shares 1 species"), ("((A,a),B,C);", "two leaves")]
)
def test_unusable_trees_are_refused(newick, cause):
    with pytest.raises(InputError, match=cause):
        match_species(parse_newick(newick), "ABCD")
