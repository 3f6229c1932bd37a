"""The undo history: the whole project after each step that the user took."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count

from paraphylo.model.curation import Curation
from paraphylo.model.result import Result
from paraphylo.project import Project
from paraphylo_gui.model.selection import Trail

_GENES_KEPT = 500_000
"""Results are large. Those of earlier steps are kept for this many genes in all, and at least two are."""
_new_number = count(1).__next__


@dataclass(frozen=True)
class Step:
    """The project after `action`, which is worded to follow "Undo".

    Steps that share `source` have the same input. `revision` differs wherever the saved file would.
    `solves` says that the action is solved at once, and does not wait for Run. The next step replaces
    this one if both have the same `merge`, so that typing a number is one step.
    """

    project: Project
    action: str = ""
    solves: bool = False
    merge: str = ""
    source: int = field(default_factory=_new_number)
    revision: int = field(default_factory=_new_number)

    def holding(self, project: Project) -> Step:
        return replace(self, project=project, revision=_new_number())


class History(Trail[Step]):
    """A run is no step, so Undo never discards one: its result joins the steps that it answers."""

    def take(self, project: Project, action: str, *, solves: bool = False, merge: str = "") -> None:
        last = self.current
        if project.dataset is not last.project.dataset:
            self.push(Step(project, action))
        elif merge and merge == last.merge and self.peek(1) is None:
            self.replace(replace(last.holding(project), action=action))
        else:
            self.push(Step(project, action, solves, merge, last.source))

    def seal(self) -> None:
        """Let nothing more merge into the current step."""
        self.replace(replace(self.current, merge=""))

    def add_result(self, result: Result) -> None:
        """Give `result` to the steps that ask for the same as the current one, or that have none yet."""
        now = self.current.project

        def answered(project: Project) -> bool:
            asks_the_same = project.curation == now.curation and project.settings.agrees(now.settings)
            return asks_the_same or project.result is None or is_answer(result, project)

        self._give(result, answered)
        self._forget_old_results(max(2, _GENES_KEPT // max(1, len(result.genes))))

    def swap_result(self, old: Result, new: Result) -> None:
        self._give(new, lambda project: project.result is old)

    def solved(self, curation: Curation, outgroup: tuple[str, ...], like: Result) -> Result | None:
        """A kept result for these corrections and this root, with the other settings of `like`."""
        wanted = Project(like.dataset, replace(like.settings, outgroup=outgroup), curation)
        return next((result for result in self._results() if is_answer(result, wanted)), None)

    def _results(self) -> list[Result]:
        """Those of the current input, the nearest to the current step first."""
        steps = sorted(enumerate(self._steps), key=lambda item: abs(item[0] - self._at))
        found = (step.project.result for _, step in steps if step.source == self.current.source)
        return list(dict.fromkeys(filter(None, found)))

    def _forget_old_results(self, keep: int) -> None:
        results = self._results()
        if forgotten := results[keep:]:
            self._give(results[keep - 1], lambda project: project.result in forgotten)

    def _give(self, result: Result, wanted: Callable[[Project], bool]) -> None:
        source = self.current.source
        self.map(
            lambda step: (
                step.holding(replace(step.project, dataset=result.dataset, result=result))
                if step.source == source and wanted(step.project)
                else step
            )
        )


def is_answer(result: Result, project: Project) -> bool:
    """Whether `result` was made with the settings and corrections of `project`."""
    return result.curation == project.curation and result.settings.agrees(project.settings)
