"""What the run found: which method ran and why, the key numbers, and the warnings."""

from __future__ import annotations

from typing import NamedTuple

from PySide6.QtWidgets import QFrame, QGridLayout, QStackedLayout

from paraphylo.model.result import Result
from paraphylo.output.summary import summarise
from paraphylo.words import amount, counted, probability, share
from paraphylo_gui.controllers.analysis import Analysis
from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.data.steps import StepList
from paraphylo_gui.widgets.basic import (
    Banner,
    Placeholder,
    button,
    clear,
    column,
    described,
    frame,
    heading,
    label,
    note,
    row,
    scrolling,
    with_role,
)


class Number(NamedTuple):
    value: str
    caption: str
    tip: str


class ResultCard(QFrame):
    def __init__(self, state: AppState, analysis: Analysis):
        super().__init__()
        self.state, self._worker, run = state, analysis.worker, analysis.run
        self.title, self.steps = heading(), StepList(analysis.worker)
        self.run = button("Run", run, "Infer the species tree with these settings.", "primary")
        self.waiting = Placeholder("Ready to run", "The default settings suit most data.", self.run)
        self.outdated = Banner("", "info", button("Run again", run, role="small"))
        self.method = label()
        self.numbers, self.messages = QGridLayout(), column(spacing=6)
        self.numbers.setSpacing(6)
        self.show_tree = button("Show the tree", lambda: state.show_page(Page.TREE), role="primary")
        body = scrolling(column(self.outdated, self.method, self.numbers, self.messages, None, spacing=10))
        done = frame(column(body, row(None, self.show_tree)), "plain")
        self._pages = QStackedLayout()
        for page in (self.waiting, done, self.steps):
            self._pages.addWidget(page)
        with_role(self, "card").setLayout(column(self.title, self._pages, margin=12))
        analysis.worker.busy_changed.connect(self.show_stage)

    def show_stage(self) -> None:
        """Turn to the Run button, to the steps of a run under way, or to its result."""
        running = self._worker.busy
        self.title.setText("Running" if running else "Result")
        self._pages.setCurrentIndex(2 if running else int(self.state.result is not None))
        self.outdated.say("This result is from other settings or corrections." if self.state.outdated else "")

    def refresh(self) -> None:
        result = self.state.result
        clear(self.numbers)
        clear(self.messages)
        if result is None:
            return
        self.show_tree.setVisible(result.fit is not None)
        self.method.setText(f"The {result.method} method ran. {result.method_reason}")
        for at, number in enumerate(key_numbers(result)):
            tile = frame(
                column(
                    with_role(heading(number.value, 1.45), "figure"),
                    note(number.caption),
                    None,
                    spacing=0,
                    margin=8,
                ),
                "tile",
            )
            self.numbers.addWidget(
                described(tile, f"{number.value} {number.caption}", number.tip), at // 2, at % 2
            )
            self.numbers.setColumnStretch(at % 2, 1)
        if result.fit is None:
            self.messages.addWidget(Banner(f"There is no species tree. {result.no_tree_reason}", "info"))
        for warning in result.warnings:
            self.messages.addWidget(Banner(warning, "warning"))


def key_numbers(result: Result) -> list[Number]:
    summary, fit, branches = summarise(result), result.fit, result.branches
    unproven, edits = summary["unproven_families"], summary["edit_cost"]
    proof = f"{counted(unproven, 'family', 'families')} not proven" if unproven else "proven optimal"
    numbers = [
        Number(
            f"{summary['informative_families']:,} of {summary['families']:,}",
            "families are informative",
            "An informative family says how at least one set of three species is related.",
        ),
        Number(
            amount(summary["edit_cost"]),
            f"cost of the edits\n{proof}" if edits or unproven else "edits were needed",
            "Ortholog pairs are inserted or deleted until each family fits a gene tree. No editing can cost "
            f"less than {amount(summary['edit_lower_bound'])}. "
            f"Missed pairs filled in beforehand: {summary['filled_pairs']:,}.",
        ),
    ]
    if fit is None or branches is None:
        return numbers
    clades = fit.tree.clades()
    bound = "proven optimal" if fit.proven else f"at most {amount(fit.weight_bound)} possible"
    return [
        Number(
            f"{int(branches.well_supported[clades].sum())} of {len(clades)}",
            "branches well supported",
            "Click a branch of the species tree to see its evidence.",
        ),
        Number(probability(branches.root_support), "support for the root", branches.root_basis),
        Number(
            share(fit.support),
            "support for the whole tree",
            "The support s: 1 means that no family disagrees with the tree; 0.33 is chance.",
        ),
        numbers[0],
        Number(
            amount(fit.weight_kept), f"triple weight kept\n{bound}", "The evidence that the tree agrees with."
        ),
        numbers[1],
    ]
