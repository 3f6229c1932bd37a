"""Keeping labels off lines and off each other."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

Area = tuple[float, float, float, float]
"""(left, top, right, bottom)"""


class Taken:
    """The areas in use, with `room` for so many more. Each claim is one array pass for each choice tried.

    `crowded` counts the claims that found none of their choices free.
    """

    def __init__(self, areas: Sequence[Area], room: int):
        self._areas = np.vstack([np.reshape(areas, (-1, 4)), np.zeros((room, 4))]).T.copy()
        self._count, self.crowded = len(areas), 0

    def claim(self, choices: Sequence[Area]) -> int:
        """Take the first choice that is free, or else the one that covers least, and return its position."""
        left, top, right, bottom = self._areas
        covered = []
        for choice in choices:
            wide = np.minimum(right, choice[2]) - np.maximum(left, choice[0])
            high = np.minimum(bottom, choice[3]) - np.maximum(top, choice[1])
            covered.append(float((np.maximum(wide, 0) * np.maximum(high, 0)).sum()))
            if not covered[-1]:
                break
        best = covered.index(min(covered))
        self.crowded += covered[best] > 0
        self._areas[:, self._count] = choices[best]
        self._count += 1
        return best
