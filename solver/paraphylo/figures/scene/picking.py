"""Finding things in a scene: by position, by key, by name and by arrow key."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from paraphylo.figures.scene.scene import Box, Scene
from paraphylo.figures.scene.shapes import Batch, Grid, Key, Lines, Markers, Polygons, Texts
from paraphylo.model.arrays import Floats, Ints

DIRECTIONS = ("left", "right", "up", "down")
_UNIT_STEPS = (-1, 1, -1j, 1j)


class Index:
    """The extents of a scene's shapes, measured once. A query is one array pass over the shapes."""

    def __init__(self, scene: Scene):
        self.scene = scene
        self.extents = [batch.extents(scene.typeface) for batch in scene.batches]
        self.page = scene.page_around(self.extents)
        self._corners: dict[Texts, Floats] = {}

    def within(self, batch: int, box: Box) -> Ints:
        """The shapes of one batch that may reach into `box`."""
        return np.flatnonzero(box.meets(self.extents[batch]))

    def key_at(self, x: float, y: float, reach: float) -> Key:
        """The key of a shape within `reach` of a point: markers and text first, then lines, then areas."""
        found: list[tuple[int, float, int, Key]] = []
        for number, batch in enumerate(self.scene.batches):
            near = self.within(number, Box(x - reach, y - reach, x + reach, y + reach))
            if isinstance(batch, Grid) and batch.name:
                column, row = ((x, y) - batch.points[0, 0]) // batch.cell_size
                if 0 <= row < batch.cells.shape[0] and 0 <= column < batch.cells.shape[1]:
                    found.append((2, 0.0, -number, (batch.name, int(row), int(column))))
            elif batch.keys is not None and len(near):
                rank, distance = self._distances(batch, near, complex(x, y))
                close = distance <= (reach if rank < 2 else 0)
                hits = zip(near[close].tolist(), distance[close].tolist(), strict=True)
                found.extend((rank, d, -number, batch.keys[i]) for i, d in hits if batch.keys[i] is not None)
        return min(found, key=lambda hit: hit[:3])[3] if found else None

    def _distances(self, batch: Batch, near: Ints, point: complex) -> tuple[int, Floats]:
        if isinstance(batch, Markers):
            return 0, np.maximum(abs(batch.points[near] @ (1, 1j) - point) - batch.size / 2, 0)
        if isinstance(batch, Lines):
            return 1, _to_lines(batch.points[near] @ (1, 1j) - point)
        outline = (self.text_corners(batch) if isinstance(batch, Texts) else batch.points)[near] @ (1, 1j)
        return 0 if isinstance(batch, Texts) else 2, np.where(_encloses(outline - point), 0.0, np.inf)

    def text_corners(self, batch: Texts) -> Floats:
        if batch not in self._corners:
            self._corners[batch] = batch.corners(self.scene.typeface)
        return self._corners[batch]

    def shapes_of(self, keys: Iterable[Key]) -> Iterator[tuple[Batch, list[int], Floats]]:
        """Each batch with shapes of these keys, which of its shapes they are, and their extents."""
        wanted = set(keys) - {None}
        for batch, extents in zip(self.scene.batches, self.extents, strict=True) if wanted else ():
            if isinstance(batch, Grid):
                at = [key[1:] for key in wanted if isinstance(key, tuple) and key[0] == batch.name]
                if at:
                    cells = Polygons(np.concatenate([batch.cell(*cell) for cell in at]))
                    yield cells, list(range(len(at))), cells.extents(self.scene.typeface)
            elif batch.keys is not None and not wanted.isdisjoint(batch.keys):
                chosen = [i for i, key in enumerate(batch.keys) if key in wanted]
                yield batch, chosen, extents[chosen]

    def box_of(self, keys: Iterable[Key]) -> Box | None:
        extents = [rows for _, _, rows in self.shapes_of(keys)]
        return Box.around(extents) if extents else None

    def find(self, text: str) -> list[Key]:
        """The keys whose name holds `text`, whatever the case, and with ``_`` the same as a space."""
        wanted = _folded(text).strip()
        return [key for key, name in self._names if wanted in name] if wanted else []

    @cached_property
    def _names(self) -> list[tuple[Key, str]]:
        names = self.scene.names
        if names is None:
            names = {}
            for batch in self.scene.batches:
                if isinstance(batch, Texts) and batch.keys is not None:
                    for key, text in zip(batch.keys, batch.texts, strict=True):
                        names[key] = f"{names.get(key, '')}\n{text}"
        return [(key, _folded(name)) for key, name in names.items() if key is not None]

    def step(self, key: Key, direction: str) -> Key:
        """Where an arrow key leads from `key`: the key itself at an edge, and the first stop from None."""
        way = DIRECTIONS.index(direction)
        if key in self.scene.steps:
            return self.scene.steps[key][way]
        grids = {batch.name: batch for batch in self.scene.batches if isinstance(batch, Grid) and batch.name}
        if isinstance(key, tuple) and key[0] in grids:
            row, column = key[1] + int(_UNIT_STEPS[way].imag), key[2] + int(_UNIT_STEPS[way].real)
            rows, columns = grids[key[0]].cells.shape
            return (key[0], row, column) if 0 <= row < rows and 0 <= column < columns else key
        stops = self._stops
        if key not in stops:
            return next(iter(stops), (next(iter(grids)), 0, 0) if grids else None)
        offset = (np.array(list(stops.values())) - stops[key]) / _UNIT_STEPS[way]
        cost = np.where(offset.real > 1e-6, offset.real + 3 * abs(offset.imag), np.inf)
        return list(stops)[int(cost.argmin())] if np.isfinite(cost.min()) else key

    @cached_property
    def _stops(self) -> dict[Key, complex]:
        given = self.scene.stops
        places: dict[Key, complex] = {}
        for kind in (Markers, Texts) if given is None else (Markers, Texts, Polygons, Lines):
            for batch in self.scene.batches:
                if isinstance(batch, kind) and batch.keys is not None:
                    middles = batch.points.reshape(len(batch.points), -1, 2).mean(axis=1) @ (1, 1j)
                    for key, middle in zip(batch.keys, middles.tolist(), strict=True):
                        places.setdefault(key, middle)
        places.pop(None, None)
        return places if given is None else {key: places[key] for key in given if key in places}


def _folded(text: str) -> str:
    return text.casefold().replace("_", " ")


def _to_lines(lines: np.ndarray) -> Floats:
    """The distance from 0 to each row of complex points, joined in order."""
    start, along = lines[:, :-1], np.diff(lines)
    share = np.clip(-(start * along.conj()).real / np.maximum(abs(along) ** 2, 1e-12), 0, 1)
    return abs(start + share * along).min(axis=1)


def _encloses(outlines: np.ndarray) -> np.ndarray:
    """Whether each row of complex corners winds around 0."""
    return abs(np.angle(np.roll(outlines, -1, axis=1) * outlines.conj()).sum(axis=1)) > np.pi
