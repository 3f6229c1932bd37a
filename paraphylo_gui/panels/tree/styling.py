"""Reading and changing the project's tree style. Every change is one named step of Undo."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from paraphylo.figures.tree_style import TreeStyle
from paraphylo_gui.model.state import AppState


def tree_style(state: AppState) -> TreeStyle:
    return TreeStyle.from_json(state.styles.get("tree"))


def restyle(state: AppState, action: str, merge: str = "", **values: Any) -> None:
    """Set these fields. Steps in a row with the same `merge` word are undone together."""
    old = tree_style(state)
    # Through JSON and back, so that equal styles are saved alike.
    new = TreeStyle.from_json(replace(old, **values).to_json())
    if new != old:
        state.set_style("tree", new.to_json(), action, merge)
