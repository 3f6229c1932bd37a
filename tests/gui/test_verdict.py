from dataclasses import replace

import numpy as np

from paraphylo.model.branches import Doubt
from paraphylo_gui.model import verdict
from paraphylo_gui.model.verdict import Next


def doubted(result, doubts, root=Doubt.NONE, **more):
    """`result` with these doubts about its first clades, and none about the others."""
    codes = np.zeros(len(result.fit.tree), np.int8)
    codes[result.fit.tree.clades()[: len(doubts)]] = doubts
    return replace(result, branches=replace(result.branches, doubts=codes, root_doubt=root, **more))


def steps(result):
    return [advice.step for advice in verdict.next_steps(result)]


def test_a_settled_tree_leads_to_the_figure(example_result):
    result = doubted(example_result, [])
    assert (
        verdict.branches_sentence(result)
        == f"All {len(result.fit.tree.clades())} branches are well supported."
    )
    assert verdict.root_sentence(result) == "The root is well supported."
    assert steps(result) == [Next.FIGURE, Next.FAMILIES]
    assert verdict.is_settled(result)


def test_doubts_are_counted_and_the_weakest_branch_is_the_unresolved_one(example_result):
    result = doubted(
        example_result, [Doubt.STRONG_RIVAL, Doubt.NO_LEAD, Doubt.LONG_BRANCHES], Doubt.EQUAL_RATES
    )
    assert verdict.branches_sentence(result).endswith("well supported, 2 contested and 1 unresolved.")
    assert Doubt.EQUAL_RATES.words in verdict.root_sentence(result)
    assert verdict.weakest_branch(result) == result.fit.tree.clades()[1]
    assert steps(result)[:2] == [Next.OUTGROUP, Next.BRANCH]


def test_a_given_root_is_not_called_supported_and_needs_no_outgroup(example_result):
    result = doubted(example_result, [], Doubt.NO_EVIDENCE, root_given=True)
    assert verdict.root_sentence(result) == "The root is given by your outgroup."
    assert Next.OUTGROUP not in steps(result)


def test_an_unproven_tree_gives_its_gap_however_small(example_result):
    fit = replace(example_result.fit, proven=False, quartets_kept=999_964, quartets_bound=1_000_000)
    text = " ".join(verdict.method_lines(replace(example_result, fit=fit)))
    assert "0.0036 % more of the quartets" in text and "proven" not in text
