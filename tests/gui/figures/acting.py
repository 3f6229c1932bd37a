"""Using a view or a table as a person would."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from paraphylo.figures.scene.picking import Index


def place_of(view, key):
    """A pixel of the first shape that has `key`."""
    batch, chosen, _ = next(Index(view.figure).shapes_of([key]))
    return view.mapFromScene(QPointF(*batch.points[chosen[0]].reshape(-1, 2).mean(axis=0)))


def click(view, key):
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=place_of(view, key))


def click_row(table, row):
    place = table.visualRect(table.model().index(row, 0)).center()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=place)


def cells(table):
    model = table.model()
    return [
        [model.index(row, at).data() for at in range(model.columnCount())] for row in range(model.rowCount())
    ]
