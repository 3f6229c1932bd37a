from dataclasses import replace

import numpy as np
import pytest

import paraphylo
from paraphylo.forecast import forecast
from paraphylo.jobs.workers import Workers
from paraphylo.model.curation import Curation
from paraphylo.pipeline import analyse, finish
from paraphylo.progress import Phase, Progress
from paraphylo.project import Project, open_project, save_project
from paraphylo.settings import Settings
from paraphylo.simulation.simulate import Scenario, simulate
from tests.solver.project.test_archive import assert_same


@pytest.fixture(scope="module")
def dataset():
    return simulate(
        Scenario(species=9, families=40, duplication=0.9, scores=True, noise=0.15, seed=2)
    ).dataset


@pytest.fixture(scope="module")
def early(dataset):
    return analyse(dataset, workers=Workers(), finish=False)


@pytest.fixture(scope="module")
def whole(dataset):
    return analyse(dataset, workers=Workers())


def test_the_tree_comes_before_the_proofs_and_the_histories(early, whole):
    assert early.method == "combined" and early.families.pending and not whole.families.pending
    assert (early.finished, early.history, early.refined) == (False, None, None)
    assert_same(early.fit, whole.fit)
    assert whole.families.lower_bound.sum() > early.families.lower_bound.sum()


def test_finishing_later_gives_the_same_result_even_from_a_saved_project(early, whole, tmp_path):
    save_project(tmp_path / "early", Project.of(early))
    assert_same(finish(open_project(tmp_path / "early").result, workers=Workers()), whole)


@pytest.mark.parametrize("previous", ["early", "whole"])
def test_an_earlier_result_changes_nothing(dataset, whole, previous, request):
    assert_same(analyse(dataset, previous=request.getfixturevalue(previous), workers=Workers()), whole)


def test_an_unfinished_result_can_be_written(early, tmp_path):
    paraphylo.write_results(early, tmp_path)
    assert (tmp_path / "species_tree.nwk").exists() and not (tmp_path / "refined_orthology.tsv").exists()


def test_a_new_outgroup_keeps_the_orthology_and_gives_what_a_fresh_run_gives(whole):
    settings, updates = Settings(outgroup=whole.genes.species[0]), []
    again = analyse(
        whole.dataset, settings, previous=whole, progress=Progress(updates.append), workers=Workers()
    )
    assert not {Phase.ORTHOLOGY, Phase.EDITING} & {update.phase for update in updates}
    assert_same(again, analyse(whole.dataset, settings, workers=Workers()))

    curation = Curation(dropped_species=frozenset(whole.genes.species[-1:]))
    curated = analyse(
        whole.dataset, settings, curation=curation, previous=whole, workers=Workers(), finish=False
    )
    assert len(curated.relation) < len(whole.relation)


def test_overall_progress_never_falls_and_ends_with_the_analysis(dataset):
    updates = []
    progress = Progress(updates.append)
    analyse(dataset, progress=progress, workers=Workers())
    overall = [update.overall for update in updates]
    assert (np.diff(overall) >= 0).all() and 0 <= overall[0] < overall[-1] <= 1
    assert {update.phase for update in updates} == set(Phase) - {Phase.FILES}
    progress.stage("Something else")
    assert updates[-1].overall is None


def test_the_bar_follows_the_time_that_is_left(monkeypatch):
    now, updates = [0.0], []
    monkeypatch.setattr("paraphylo.progress.time.monotonic", lambda: now[0])
    progress = Progress(updates.append)
    with progress.planned({Phase.ORTHOLOGY: 60, Phase.TREE: 40}):
        progress.phase(Phase.ORTHOLOGY)
        now[0] = 30
        progress.stage("Searching", 10)
        assert (updates[-1].overall, updates[-1].overall_seconds_left) == (pytest.approx(0.3), 70)
        now[0] = 130
        progress.advance(2)
        assert 440 <= updates[-1].overall_seconds_left < 500 and 0.3 < updates[-1].overall < 0.5


def test_the_forecast_falls_with_the_cores_and_grows_with_a_search(dataset):
    one, many = (forecast(dataset, Settings(threads=threads)) for threads in (1, 8))
    proteomes = replace(dataset, hits=None, relation=None, proteins=("M" * 400,) * len(dataset.genes))
    assert many.seconds < one.seconds < forecast(proteomes, Settings(threads=1)).seconds
    assert "roughly" in one.sentence() and "GB" in one.sentence()
