"""The linear relaxation of editing, solved roughly by a first-order method while its rows are generated.

The method is the primal-dual hybrid gradient with Halpern's anchoring. It need not converge: any prices for
the rows give a valid Lagrangian bound, and costs are whole, so the last fraction of a unit is never needed.
"""

from __future__ import annotations

import numpy as np

from paraphylo.cograph.bounds.inequalities import Rows
from paraphylo.cograph.core import Core
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Floats, Ints

_LOOSE = 0.05
_MOST_ROWS = 600_000


class Relaxation:
    """Holds the rows so far, their prices, and a fractional `graph`. `bound` is the best bound yet."""

    def __init__(self, core: Core):
        self.core = core
        self.graph = core.edges.astype(np.float64)
        self.rows = Rows.of_paths(np.empty((0, 4), np.int64), len(core))
        self.prices = np.empty(0)
        self.bound = 0.0
        self._certificate: tuple[Ints, Floats] = (np.empty(0, np.int64), np.empty(0))

    def add(self, rows: Rows) -> None:
        """Add rows, without their banned and locked pairs, and drop those that have stopped mattering."""
        slack = self.rows.limit - self.rows.sums(self.rows.factor * self.graph.ravel()[self.rows.pair])
        kept = (self.prices > 0) | (slack < _LOOSE)
        rows = rows.without_fixed(self.core.gain)
        rows = rows[(rows.length > 0) & (np.arange(len(rows)) < _MOST_ROWS - kept.sum())]
        self.rows = self.rows[kept] + rows
        self.prices = np.concatenate([self.prices[kept], np.zeros(len(rows))])

    def improve(self, steps: int) -> None:
        """Take `steps` steps, each a pass over the rows."""
        rows = self.rows
        pairs, column = self._columns()
        gain, values = self.core.gain.ravel()[pairs], self.graph.ravel()[pairs]
        start = np.concatenate([[0], np.cumsum(rows.length)]).astype(np.uint32)
        size, scale = np.abs(rows.factor), self.core.typical_weight
        step_sizes = (1 / (scale * np.bincount(column, size, len(pairs))), scale / rows.sums(size))
        _iterate(start, column, rows.factor, rows.limit, gain, *step_sizes, steps, values, self.prices)
        a, b = np.divmod(pairs, len(self.graph))
        self.graph[a, b] = self.graph[b, a] = values

        reduced = gain - np.bincount(column, rows.factor * np.repeat(self.prices, rows.length), len(pairs))
        bound = float((np.maximum(gain, 0) - np.maximum(reduced, 0)).sum() - (self.prices * rows.limit).sum())
        if bound > self.bound:
            self.bound, self._certificate = bound, (pairs, reduced)

    def settled(self, cost: float) -> Floats:
        """+∞ at the edges that every editing of at most `cost` has, −∞ at those that none has, else 0."""
        pairs, values = self._certificate
        a, b = np.divmod(pairs, len(self.graph))
        reduced = self.core.gain.copy()
        reduced[a, b] = reduced[b, a] = values
        too_dear = self.bound + np.abs(reduced) > cost + 0.5
        return np.where(too_dear, np.where(reduced > 0, np.inf, -np.inf), 0.0)

    def _columns(self) -> tuple[Ints, Ints]:
        """The pairs that the rows use, and each entry's place among them."""
        used = np.zeros(self.graph.size, bool)
        used[self.rows.pair] = True
        pairs = np.flatnonzero(used)
        place = np.zeros(self.graph.size, np.uint32)
        place[pairs] = np.arange(len(pairs))
        return pairs, place[self.rows.pair]


@kernel
def _iterate(
    start: Ints, column: Ints, factor: Floats, limit: Floats, gain: Floats, primal_step: Floats,
    dual_step: Floats, steps: int, values: Floats, prices: Floats,
) -> None:  # fmt: skip
    """Maximise gain·x over the rows and 0 ≤ x ≤ 1, from `values` and `prices` and into them."""
    x_anchor, y_anchor, x, y = values.copy(), prices.copy(), values.copy(), prices.copy()
    reduced, mirrored = gain.copy(), gain.copy()
    for row in range(len(y)):
        for i in range(start[row], start[row + 1]):
            reduced[column[i]] -= factor[i] * y[row]
    for step in range(steps):
        pull = 1.0 / (step + 2)
        for j in range(len(x)):
            values[j] = min(1.0, max(0.0, x[j] + primal_step[j] * reduced[j]))
            mirrored[j] = 2 * values[j] - x[j]
            x[j] = (1 - pull) * mirrored[j] + pull * x_anchor[j]
            reduced[j] = gain[j]
        for row in range(len(y)):
            excess = -limit[row]
            for i in range(start[row], start[row + 1]):
                excess += factor[i] * mirrored[column[i]]
            prices[row] = max(0.0, y[row] + dual_step[row] * excess)
            price = y[row] = (1 - pull) * (2 * prices[row] - y[row]) + pull * y_anchor[row]
            if price != 0:
                for i in range(start[row], start[row + 1]):
                    reduced[column[i]] -= factor[i] * price
