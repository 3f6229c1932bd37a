"""A column of values by species, and the colours and symbols that stand for them beside the tree."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

FORMS = {
    "strip": "Coloured strip",
    "symbols": "Symbols",
    "labels": "Coloured names",
    "heat": "Heat map",
    "text": "Text",
    "off": "Not shown",
}
MOST_CATEGORIES = 14
"""More colours than this cannot be told apart."""

_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?(e[+-]?[0-9]+)?")
_YES = {"yes", "y", "true", "present", "+", "1", "x", "✓"}
_NO = {"no", "n", "false", "absent", "-", "−", "–", "0"}


@dataclass(frozen=True)
class Trait:
    """`values` has no entry for a species whose value is unknown. Numbers are written with a decimal point.

    `form` is a key of `FORMS`. Heat maps with the same `scale` share their colours and one key of that title.
    """

    title: str
    values: Mapping[str, str] = field(default_factory=dict)
    form: str = "strip"
    scale: str = ""

    @classmethod
    def from_json(cls, saved: object) -> Trait | None:
        if not isinstance(saved, dict) or not isinstance(saved.get("values"), dict):
            return None
        values = {species: value for species, value in saved["values"].items() if isinstance(value, str)}
        trait = cls(str(saved.get("title", "")), values, scale=str(saved.get("scale") or ""))
        return trait.shown_as(saved["form"] if saved.get("form") in trait.forms else trait.forms[0])

    def to_json(self) -> dict[str, Any]:
        return {"title": self.title, "values": dict(self.values), "form": self.form, "scale": self.scale}

    def shown_as(self, form: str) -> Trait:
        return Trait(self.title, self.values, form, self.scale)

    @cached_property
    def numeric(self) -> bool:
        values = self.values.values()
        return bool(values) and all(_NUMBER.fullmatch(v) and math.isfinite(float(v)) for v in values)

    @cached_property
    def categories(self) -> list[str]:
        distinct = set(self.values.values())
        if self.numeric:
            return sorted(distinct, key=lambda value: (float(value), value))
        return sorted(
            distinct, key=lambda value: (self.yes_or_no and not is_yes(value), value.casefold(), value)
        )

    @cached_property
    def yes_or_no(self) -> bool:
        return all(value.casefold() in _YES | _NO for value in self.values.values())

    @property
    def forms(self) -> list[str]:
        """The ways in which it can be drawn, the most fitting first."""
        few = ["strip", "symbols", "labels"] if len(self.categories) <= MOST_CATEGORIES else []
        forms = ["symbols"] * self.yes_or_no + ["heat"] * self.numeric + few + ["text", "off"]
        return list(dict.fromkeys(forms))


def is_yes(value: str) -> bool:
    return value.casefold() in _YES


def copy_number_trait(title: str, species: Sequence[str], counts: Sequence[int]) -> Trait:
    """The number of genes that a family has in each species."""
    values = {name: str(int(count)) for name, count in zip(species, counts, strict=True)}
    return Trait(title, values, "heat", "Gene copies")
