"""How the species tree is drawn. A project saves this as JSON under ``styles["tree"]``."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from paraphylo.figures.scene.display_names import abbreviated
from paraphylo.figures.scene.typeface import SPECIES, Italic
from paraphylo.figures.traits import Trait

LABELS = {
    "confidence": "Confidence",
    "support": "Triple support (sᵥ)",
    "bootstrap": "Bootstrap %",
    "paralogs": "Paralog families for : against",
    "gains": "Gains",
    "duplications": "Duplications",
    "confirmed": "Duplications with both copies kept",
    "losses": "Losses",
    "genes": "Genes",
    "length": "Branch length",
}
CHOICES = {"layout": ("rectangular", "circular", "unrooted"), "ladderise": ("down", "up", "off")}
BOUNDS = {
    "font_size": (5.0, 24.0),
    "width": (0.5, 5.0),
    "spacing": (0.8, 4.0),
    "line_width": (0.3, 4.0),
    "collapse_below": (0.0, 1.0),
}


@dataclass(frozen=True)
class CladeStyle:
    """The look of a group of species, which outlives a new run. One species is a leaf.

    `outside` has the other species of the tree that it was chosen in. A species in neither list is new, and
    joins the group if it falls inside it. Without `outside`, no species does.
    """

    species: tuple[str, ...]
    rotated: bool = False
    collapsed: bool = False
    colour: str = ""
    name: str = ""
    shaded: bool = False
    outside: tuple[str, ...] | None = None

    @property
    def plain(self) -> bool:
        return self == CladeStyle(self.species, outside=self.outside)


@dataclass(frozen=True)
class TreeStyle:
    """`ladderise` is where the larger clades go. `width`, `spacing` and `line_width` multiply the defaults.

    `names` maps species to display names; `spaces` shows ``_`` as a space in the others, and `short`
    abbreviates each genus. `align` lines up the names of a tree with `lengths`. `labels` are keys of
    `LABELS`; those that a result lacks are left out, as are `lengths` and `consensus`.

    `legend` is the key to the marks and `caption` the sentences under it, by default on or off together.
    The species in `hidden`, and branches with less confidence than `collapse_below`, are not drawn.
    """

    layout: str = "rectangular"
    ladderise: str = "down"
    lengths: bool = False
    align: bool = False
    consensus: bool = False
    labels: tuple[str, ...] = ("confidence", "bootstrap")
    verdicts: bool = True
    root: bool = True
    legend: bool = True
    font: str = "sans-serif"
    font_size: float = 9.0
    italic: bool = True
    spaces: bool = True
    short: bool = False
    width: float = 1.0
    spacing: float = 1.0
    line_width: float = 1.0
    names: Mapping[str, str] = field(default_factory=dict)
    clades: tuple[CladeStyle, ...] = ()
    caption: bool | None = None
    collapse_below: float = 0.0
    hidden: tuple[str, ...] = ()
    traits: tuple[Trait, ...] = ()

    def __post_init__(self) -> None:
        if self.caption is None:
            object.__setattr__(self, "caption", self.legend)

    @property
    def slant(self) -> Italic:
        """How the names of species are set."""
        return SPECIES if self.italic else False

    @classmethod
    def from_json(cls, saved: object) -> TreeStyle:
        """Whatever is missing, unknown or malformed gets its default: a style never keeps a project shut."""
        if not isinstance(saved, dict):
            return cls()
        values = _plain_values(cls(), saved)
        if isinstance(saved.get("labels"), list):
            values["labels"] = tuple(kind for kind in LABELS if kind in saved["labels"])
        if isinstance(saved.get("names"), dict):
            values["names"] = {
                old: new for old, new in saved["names"].items() if isinstance(new, str) and new
            }
        if isinstance(saved.get("clades"), list):
            values["clades"] = tuple(filter(None, map(_clade_from_json, saved["clades"])))
        if isinstance(saved.get("hidden"), list):
            values["hidden"] = tuple(sorted(set(map(str, saved["hidden"]))))
        if isinstance(saved.get("traits"), list):
            values["traits"] = tuple(filter(None, map(Trait.from_json, saved["traits"])))
        return cls(**values)

    def to_json(self) -> dict[str, Any]:
        return {
            **_listed(self),
            "labels": [kind for kind in LABELS if kind in self.labels],
            "names": dict(self.names),
            "clades": [_listed(clade) for clade in self.clades],
            "traits": [trait.to_json() for trait in self.traits],
        }

    def display_names(self, species: Sequence[str]) -> list[str]:
        shown = [
            self.names.get(name) or (name.replace("_", " ") if self.spaces else name) for name in species
        ]
        return abbreviated(shown) if self.short else shown

    def clade(self, species: Iterable[str]) -> CladeStyle:
        members = tuple(sorted(species))
        return next((clade for clade in self.clades if clade.species == members), CladeStyle(members))

    def with_clade(self, changed: CladeStyle) -> TreeStyle:
        others = tuple(clade for clade in self.clades if clade.species != changed.species)
        return replace(self, clades=others if changed.plain else (*others, changed))

    def with_traits(self, added: Sequence[Trait]) -> TreeStyle:
        """A trait takes the place of one with the same title, and its form if that still suits."""
        traits = {trait.title: trait for trait in self.traits}
        for trait in added:
            old = traits.get(trait.title)
            traits[trait.title] = trait.shown_as(old.form) if old and old.form in trait.forms[:-1] else trait
        return replace(self, traits=tuple(traits.values()))


def _listed(style: TreeStyle | CladeStyle) -> dict[str, Any]:
    return {name: list(value) if isinstance(value, tuple) else value for name, value in vars(style).items()}


def _plain_values(default: TreeStyle | CladeStyle, saved: dict[str, Any]) -> dict[str, Any]:
    """The switches, numbers and words of `saved` that are valid for the fields of `default`."""
    values: dict[str, Any] = {}
    for spec in fields(default):
        value, kind = saved.get(spec.name), type(getattr(default, spec.name))
        if spec.name in BOUNDS:
            low, high = BOUNDS[spec.name]
            if isinstance(value, int | float) and low <= value <= high:
                values[spec.name] = float(value)
        elif kind in (bool, str) and isinstance(value, kind) and value in CHOICES.get(spec.name, [value]):
            values[spec.name] = value
    return values


def _clade_from_json(saved: object) -> CladeStyle | None:
    if not isinstance(saved, dict) or not isinstance(species := saved.get("species"), list):
        return None
    clade = CladeStyle(tuple(sorted(map(str, species))), **_plain_values(CladeStyle(()), saved))
    if isinstance(saved.get("outside"), list):
        clade = replace(clade, outside=tuple(sorted(map(str, saved["outside"]))))
    return clade if re.fullmatch("#[0-9a-fA-F]{6}", clade.colour) else replace(clade, colour="")
