"""The bars that say how things stand: the verdict above the pages, and the status bar below them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtWidgets import QFrame, QStatusBar

from paraphylo.words import counted
from paraphylo_gui.controllers.analysis import Analysis
from paraphylo_gui.model import verdict
from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.widgets.basic import Elided, button, clear, picture, row, with_role
from paraphylo_gui.widgets.icons import icon
from paraphylo_gui.widgets.progress import JobStrip
from paraphylo_gui.workers import Worker

Offer = tuple[str, Callable[[], object], str]


class VerdictBar(QFrame):
    """Above the tree, how far to trust it and what to do next. Above any page, that it is not up to date."""

    def __init__(self, state: AppState, analysis: Analysis, take_step: Callable[[verdict.Next], object]):
        super().__init__()
        self.state, self._analysis, self._take_step = state, analysis, take_step
        self.mark, self.text, self.links = picture("info", 16), Elided(), row(spacing=2)
        self._shown: object = None
        layout = row(self.mark, self.text, self.links, spacing=4)
        layout.setContentsMargins(12, 3, 10, 3)
        layout.setStretch(1, 1)
        with_role(self, "verdict").setLayout(layout)
        self.setMinimumHeight(self.fontMetrics().height() + 14)
        state.subscribe(self._follow, Topic.DOCUMENT, Topic.SELECTION)
        for worker in (analysis.worker, analysis.finisher):
            worker.busy_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        mark, text, offers = self._message()
        self.setVisible(bool(text))
        # Made anew at each click on a branch, a link would lose the keyboard's focus.
        if (shown := (mark, text, [words for words, _, _ in offers])) != self._shown:
            self._shown = shown
            self.mark.setIcon(icon(mark))
            self.text.setText(text)
            clear(self.links)
            for offer in offers:
                self.links.addWidget(button(*offer, role="link"))

    def _message(self) -> tuple[str, str, list[Offer]]:
        state, result, analysis = self.state, self.state.result, self._analysis
        if result is None or state.selection.page is Page.DATA:
            return "info", "", []
        if analysis.worker.busy:
            return "info", "Solving again. Meanwhile this is the earlier result.", []
        if state.outdated:
            again = ("Run again", analysis.run, analysis.forecast().sentence())
            return "warning", "This result is from before your changes.", [again]
        rest = "gene histories and corrected orthologs"
        finish: list[Offer] = []
        if state.unfinished and not analysis.finisher.busy:
            finish = [("Finish the run", analysis.finish, f"Work out the {rest}. The tree stays as it is.")]
        if state.selection.page is Page.TREE and result.fit and result.branches:
            text = f"{verdict.branches_sentence(result)} {verdict.root_sentence(result)}"
            advice = verdict.next_steps(result)
            steps: list[Offer] = [(a.words, partial(self._take_step, a.step), a.why) for a in advice]
            offers = [*finish, *steps][:2]
            if result.warnings:
                read = partial(state.show_page, Page.DATA)
                offers.insert(0, (counted(len(result.warnings), "warning"), read, result.warnings[0]))
            return "done" if verdict.is_settled(result) else "info", text, offers
        if state.unfinished:
            return "info", f"The {rest} {'are missing' if finish else 'are on their way'}.", finish
        return "info", "", []


class StatusBar(QStatusBar):
    """On the left, the result in a few words. Then the latest news, and on the right any running job."""

    def __init__(self, state: AppState, jobs: Mapping[str, Worker]):
        super().__init__(sizeGripEnabled=False)
        self.state = state
        self.outcome = button(
            "", lambda: state.show_page(Page.DATA), "Show the verdict, the warnings and the method.", "link"
        )
        self.outcome.setAccessibleName("Outcome of the run")
        self.news = with_role(Elided(), "note")
        self.strips = {doing: JobStrip(worker, doing) for doing, worker in jobs.items()}
        self.setContentsMargins(6, 0, 8, 0)
        self.setMinimumHeight(self.fontMetrics().height() + 14)
        self.addWidget(self.outcome)
        self.addWidget(self.news, 1)
        for doing, strip in self.strips.items():
            self.addPermanentWidget(strip, 4)
            strip.hide()
            jobs[doing].busy_changed.connect(lambda: self.tell(""))
            strip.cancel.clicked.connect(lambda: self.tell("Cancelled."))
        state.subscribe(self._follow, Topic.RESULT, Topic.SETTINGS, Topic.CURATION)
        self._follow()

    def tell(self, news: str) -> None:
        self.news.setText(news)

    def _follow(self) -> None:
        result = self.state.result
        self.outcome.setVisible(result is not None)
        if result:
            parts = [f"{result.method.capitalize()} method"]
            parts += ["no tree"] * (result.fit is None) + ["curated"] * bool(result.curation)
            parts += [counted(len(result.warnings), "warning")] * bool(result.warnings)
            self.outcome.setText(", ".join(parts + ["not up to date"] * self.state.outdated))
            self.outcome.setIcon(icon("warning" if result.warnings or self.state.outdated else "info"))
