import pytest
from PySide6.QtWidgets import QToolButton

from paraphylo.model.tree import Event
from paraphylo_gui.model.selection import Page
from paraphylo_gui.panels.tree.panel import TreePanel
from tests.gui.figures.acting import cells, click_row
from tests.solver.figures.samples import texts
from tests.solver.methods.samples import from_trees, run
from tests.solver.methods.test_likely_duplications import LOST_ONE
from tests.solver.methods.test_species_root import DUPLICATED, FAST

RIVAL = FAST.translate(str.maketrans("bc", "cb"))


@pytest.fixture
def result(state):
    result = run(from_trees(*[FAST] * 200, *[RIVAL] * 150, *[DUPLICATED] * 8))
    state.open(result.dataset, result=result)
    return result


@pytest.fixture
def pane(qtbot, state, result, settle):
    panel = TreePanel(state)
    qtbot.addWidget(panel)
    panel.show()
    settle()
    yield panel.evidence


def test_a_contested_branch_has_a_verdict_a_table_and_a_second_opinion(pane, state, result, settle):
    state.select_branch(result.fit.tree.clusters()[frozenset([0, 1])])
    settle()
    assert pane.verdict.text().startswith("Favoured but contested (confidence 0.")
    assert {"Gene trees", "Paralogs", "This tree", "Rival", "208", "150"} <= set(
        texts(pane.votes.chart.figure)
    )
    assert pane.second_opinion.isVisible()


def test_likely_duplications_are_marked_where_they_chose_the_root(pane, state, settle):
    result = run(from_trees(*[FAST] * 60, *[LOST_ONE] * 8))
    state.open(result.dataset, result=result)
    state.select_branch(result.fit.tree.root)
    settle()
    assert {row[2] for row in cells(pane.votes.families)} == {"likely"}
    header, rows = pane.table().make()
    assert header[-1] == "kind" and {row[-1] for row in rows} == {"likely"}


def test_the_duplications_behind_the_root_can_be_opened(pane, state, result, settle):
    state.select_branch(result.fit.tree.root)
    settle()
    assert pane.verdict.text().startswith("Well supported") and not pane.second_opinion.isVisible()
    assert len(cells(pane.votes.families)) == 8 and pane.votes.side.tabText(1) == "0 against"
    enabled = [tool.accessibleName() for tool in pane.votes.findChildren(QToolButton) if tool.isEnabled()]
    assert "Export" in enabled and len(list(pane.table().make()[1])) == 8
    click_row(pane.votes.families, 0)
    witness = state.selection.witness
    assert state.selection.page == Page.FAMILIES
    assert result.evidence.trees[witness.tree].event[witness.node] == Event.DUPLICATION
