"""Laying a tree out for a page of a given width, at the largest type size at which it can be read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from paraphylo.figures.scene.scene import MARGIN, Box, Scene
from paraphylo.figures.scene.typeface import SLACK
from paraphylo.figures.tree_style import TreeStyle

SIZES = (12.0, 10.0, 9.0, 8.0, 7.0, 6.5, 6.0)
"""The sizes of the names to try, below the style's own. At the last, the numbers have 5.5 pt."""
_ROUNDS = 5


class Attempt(NamedTuple):
    """A tree without its key. `span` is the length of its branches, which is what gives way.

    `finish` adds the key and the caption, given their left edge and their width.
    """

    scene: Scene
    span: float
    crowded: int
    finish: Callable[[float, float], None]


def roomy_bounds(scene: Scene) -> Box:
    """With room for a wider font, so that all formats have the same page."""
    return replace(scene, typeface=replace(scene.typeface, slack=SLACK)).bounds()


def natural(attempt: Attempt, small: float) -> Scene:
    bounds = roomy_bounds(attempt.scene)
    attempt.finish(bounds.left, min(max(bounds.width, 42 * small), 90 * small))
    return attempt.scene


def fitted(draw: Callable[[TreeStyle, float], Attempt], style: TreeStyle, width: float) -> Scene:
    """A page of `width` points. Where even the smallest size is too wide, the page is that wide instead."""
    room, tried = width - 2 * MARGIN, []
    for size in [style.font_size, *(size for size in SIZES if size < style.font_size)]:
        lines = style.line_width * max(size / style.font_size, 0.75)
        attempt = _filling(partial(draw, replace(style, font_size=size, line_width=lines)), room)
        excess = max(roomy_bounds(attempt.scene).width - room, 0)
        tried.append((excess, attempt.crowded - size, attempt))
        if not excess and not attempt.crowded:
            tried = tried[-1:]
            break
    best = min(tried, key=lambda found: found[:2])[2]
    bounds = roomy_bounds(best.scene)
    room = max(room, bounds.width)
    left = bounds.left - (room - bounds.width) / 2
    best.finish(left + 1, room - 2)
    best.scene.reserved = Box(left, bounds.top, left + room, bounds.bottom)
    return best.scene


def _filling(draw: Callable[[float], Attempt], room: float) -> Attempt:
    """The widest attempt within `room`, by the secant method; or the narrowest, if that is too wide."""
    best = last = draw(0)
    before = widest = roomy_bounds(best.scene).width
    slope = 1.0
    for _ in range(_ROUNDS):
        if widest > room - 1:
            break
        attempt = draw(last.span + (room - 0.3 - before) / slope)
        width = roomy_bounds(attempt.scene).width
        if attempt.span == last.span:
            break
        slope = max((width - before) / (attempt.span - last.span), 0.5)
        if widest < width <= room:
            best, widest = attempt, width
        last, before = attempt, width
    return best
