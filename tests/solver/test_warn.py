from dataclasses import replace

import numpy as np
import pytest

from benchmarks.calibration import shuffled
from paraphylo.model.curation import Curation
from paraphylo.model.dataset import ImportReport
from paraphylo.model.families import Status
from paraphylo.simulation.simulate import Scenario, simulate
from paraphylo.warn import find_warnings
from tests.solver.methods.samples import from_pairs, from_trees, run

AB = "a1-b1 a2-b2 a1-c a2-c b1-c b2-c"
AC = "a1-c1 a2-c2 a1-b a2-b c1-b c2-b"


def the_warning(warnings, words):
    (found,) = [warning for warning in warnings if words in warning]
    return found


def test_good_data_has_no_warning():
    assert run(from_pairs(*[AB] * 30, *["a-b a-c b-c"] * 100)).warnings == ()


def test_warnings_come_in_the_order_of_their_effect():
    dataset = replace(from_pairs(AB), report=ImportReport(warnings=("A direction is missing.",)))
    whole, root, imported = run(dataset).warnings
    assert "only 1 family" in whole and "The root is favoured but contested" in root
    assert imported == "A direction is missing."


def test_support_near_chance():
    dataset = shuffled(simulate(Scenario(species=6, scores=True)), True, np.random.default_rng(0))
    assert "transfer candidates" in the_warning(run(dataset).warnings, "near the 0.33 of chance")


def test_a_sparse_species_that_nothing_places():
    dataset = from_pairs(*[AB] * 30, "a-d")
    assert "D (1)" in the_warning(run(dataset).warnings, "Far fewer genes")
    assert the_warning(run(dataset).warnings, "No gene family places D.")
    assert run(dataset, Curation(dropped_species=frozenset("D"))).warnings == ()


def test_extra_copies_are_a_note_and_only_where_no_sequences_tell():
    dataset = from_pairs(*[AB] * 20, *["a-b a-c1 a-c2 b-c1 b-c2"] * 30)
    result = run(dataset)
    assert "only: C (60%)." in the_warning(result.notes, "isoforms") and result.warnings == ()
    assert run(replace(dataset, proteins=("M",) * len(dataset.genes)), method="robust").notes == ()


def test_ties():
    assert the_warning(run(from_pairs(AB, AC)).warnings, "Equally good trees differ in the branch to A and")


def test_unproven_optima_give_their_gap():
    result = run(from_pairs(AB))
    families = replace(
        result.families,
        cost=np.array([9.0]),
        lower_bound=np.array([7.0]),
        status=np.array([Status.BEST_FOUND]),
    )
    fit = replace(result.fit, proven=False, resolution_proven=False, weight_kept=99, weight_bound=100)
    warnings = find_warnings(replace(result, families=families, fit=fit), result.branches)
    assert "up to 2 of all 9 edits" in the_warning(warnings, "editing of 1 family")
    assert "1.0% more of the species triples" in the_warning(warnings, "species tree is not proven")
    assert the_warning(warnings, "least resolved one")


@pytest.mark.parametrize(
    ("dataset", "method", "reason"),
    [
        (from_pairs("a-b"), "auto", "at least three species, and there are 2"),
        (from_pairs("a-b", "b-c"), "auto", "No gene family has genes of three species"),
        (from_pairs("a-b a-c b-c"), "auto", "have no duplication, and"),
        (from_pairs("a1-b a2-b a1-c a2-c b-c"), "auto", "no duplication that two species share"),
        (from_pairs("a-c b-c"), "robust", "just a missed pair"),
        (from_pairs("a-a2", "b-b2", "c-c2"), "auto", "No genes are orthologs"),
        (from_trees("(a,b,c)"), "auto", "No gene tree resolves"),
    ],
)
def test_no_tree_is_explained(dataset, method, reason):
    result = run(dataset, method=method)
    assert result.fit is None and reason in result.no_tree_reason
