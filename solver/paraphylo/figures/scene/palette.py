"""Colours and markers. A colour is ``#rrggbb``, or the name of an ink that follows the theme."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paraphylo.model.arrays import Floats

LIGHT = {
    "paper": "#ffffff",
    "ink": "#1d252d",
    "muted": "#646b75",
    "faint": "#b4bac2",
    "wash": "#e9ecf0",
    "accent": "#0072b2",
    "for": "#0072b2",
    "against": "#c85200",
    "gain": "#00795a",
    "region": "#e2d7f5",
    "highlight": "#ffc933",
    "conflict": "#fbc9a6",
}
DARK = {
    "paper": "#23282e",
    "ink": "#e4e8ec",
    "muted": "#a0a8b3",
    "faint": "#656e79",
    "wash": "#373e47",
    "accent": "#56b4e9",
    "for": "#56b4e9",
    "against": "#ff9147",
    "gain": "#3fcf9f",
    "region": "#483d66",
    "highlight": "#b98a00",
    "conflict": "#8f4a1f",
    # Two of the clade colours are too dim on this paper.
    "#1f7fc0": "#4aa5e6",
    "#b04fa0": "#d27cc4",
}

# From the colour-blind safe schemes of Okabe and Ito and of Paul Tol: those that show on both papers.
SPECIES_COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9",
    "#d55e00", "#999933", "#aa4499", "#44aa99", "#8c8c8c",
)  # fmt: skip
CLADE_COLOURS = {
    "Blue": "#1f7fc0",
    "Vermilion": "#d55e00",
    "Green": "#009e73",
    "Purple": "#b04fa0",
    "Ochre": "#b8860b",
    "Grey": "#808080",
}


TRAIT_COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288",
    "#999933", "#882255", "#44aa99", "#8c8c8c", "#aa4499", "#8c510a", "#ddcc77",
)  # fmt: skip
LABEL_COLOURS = (
    "#1f7fc0", "#d55e00", "#009e73", "#b04fa0", "#b8860b", "#882255", "#008b8b",
    "#8c510a", "#6a5acd", "#6b7a00", "#d1426b", "#808080", "#117733", "#4b6a88",
)  # fmt: skip
"""Dark enough for text."""
HEAT_RAMPS = (
    ("#dfebf6", "#8fc1e0", "#2b7bba", "#08306b"),
    ("#fee6ce", "#fdb271", "#e0600d", "#7f2704"),
    ("#e0f2da", "#9bd496", "#2f974e", "#00441b"),
    ("#e8e5f2", "#b8b6d9", "#7566ae", "#3f007d"),
)


def _regular(corners: int, radius: float, turn: float = 0.0) -> Floats:
    angle = 2 * np.pi * (np.arange(corners) / corners + turn)
    return radius * np.column_stack([np.sin(angle), -np.cos(angle)])


def _cross(turn: float) -> Floats:
    arm = np.array([0.18 - 0.58j, 0.18 - 0.18j, 0.58 - 0.18j])
    outline = np.concatenate([arm * 1j**quarter for quarter in range(4)]) * np.exp(2j * np.pi * turn)
    return np.column_stack([outline.real, outline.imag])


OUTLINES: dict[str, Floats] = {
    "circle": _regular(24, 0.5),
    "square": _regular(4, 0.64, 1 / 8),
    "triangle": _regular(3, 0.66),
    "diamond": _regular(4, 0.62),
    "wedge": _regular(3, 0.66, 1 / 2),
    "plus": _cross(0),
    "star": _regular(10, 1) * np.tile([0.68, 0.34], 5)[:, None],
    "cross": _cross(1 / 8),
}
"""Each marker's outline at size 1, scaled so that all look equally heavy."""

SPECIES_MARKERS = ("circle", "triangle", "diamond", "square", "wedge", "plus", "star")

_VIRIDIS = ("#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#fde725")


def species_colour(species: int) -> str:
    return SPECIES_COLOURS[species % len(SPECIES_COLOURS)]


def species_marker(species: int) -> str:
    """With `species_colour`, this tells 70 species apart, since 7 and 10 have no common factor."""
    return SPECIES_MARKERS[species % len(SPECIES_MARKERS)]


def resolve(colour: str, dark: bool = False) -> str:
    """The ``#rrggbb`` of a colour or an ink."""
    return (DARK if dark else LIGHT).get(colour, colour)


def rgb_table(colours: Sequence[str], dark: bool = False) -> np.ndarray:
    """One row of three bytes for each colour."""
    digits = "".join(resolve(colour, dark)[1:] for colour in colours)
    return np.frombuffer(bytes.fromhex(digits), np.uint8).reshape(-1, 3)


def ramp(steps: int, through: Sequence[str] = _VIRIDIS) -> list[str]:
    """`steps` colours from low to high, by default of viridis."""
    known = rgb_table(through)
    at = np.linspace(0, len(known) - 1, steps)
    mixed = np.column_stack([np.interp(at, np.arange(len(known)), channel) for channel in known.T])
    return ["#" + bytes(row).hex() for row in mixed.round().astype(np.uint8)]
