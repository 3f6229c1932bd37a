"""The axes of a small plot."""

from __future__ import annotations

import math

from paraphylo.figures.scene.sketch import Sketch

WIDTH, HEIGHT = 230.0, 125.0
TEXT = 8.0


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


class Axes:
    """A plot of `WIDTH` by `HEIGHT` with its lower left corner at (0, 0), and values from 0 to `top`."""

    def __init__(self, sketch: Sketch, highest: float, y_label: str, whole: bool = True):
        self.sketch = sketch
        step = max(round_step(highest / 5), 1.0) if whole else round_step(highest / 5)
        ticks = [step * i for i in range(math.ceil(highest / step - 1e-9) + 1)]
        self.top = ticks[-1]
        labels = [f"{tick:,.0f}" if whole else f"{tick:.1f}" for tick in ticks]
        for tick, label in zip(ticks, labels, strict=True):
            sketch.line([(-3, self.y(tick)), (0, self.y(tick))], width=0.6)
            sketch.text((-5, self.y(tick)), label, TEXT, anchor="end")
        sketch.line([(0, -HEIGHT), (0, 0), (WIDTH, 0)], width=0.6)
        beside = -14 - 0.56 * TEXT * max(map(len, labels))
        sketch.text((beside, -HEIGHT / 2), y_label, TEXT + 0.5, anchor="middle", angle=-90)

    def y(self, value: float) -> float:
        return -HEIGHT * value / self.top

    def x_label(self, text: str, below: float) -> None:
        self.sketch.text((WIDTH / 2, below), text, TEXT + 0.5, anchor="middle")
