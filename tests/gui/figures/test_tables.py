import numpy as np
import pytest

from paraphylo_gui.widgets.tables import Column, ItemTable


def cut_short(table):
    """The cells in sight, but for descriptions, that are narrower than their text."""
    model, rows = table.model(), range(table.rowAt(0), table.rowAt(table.viewport().height() - 1) + 1)
    assert len(rows) > 3
    cells = [model.index(row, at) for row in rows for at in range(model.columnCount())]
    return [
        cell.data()
        for cell in cells
        if "word" not in cell.data()
        and table.sizeHintForIndex(cell).width() > table.columnWidth(cell.column())
    ]


@pytest.mark.parametrize("numbers_last", [False, True])
def test_no_number_is_cut_short_by_new_values_scrolling_sorting_or_dragging(qtbot, numbers_last):
    def columns(values):
        names = Column("F", lambda item: f"F{values[item]}", lambda: values, letters=2)
        words = Column("Text", lambda item: "word " * 30, lambda: values, letters=20)
        numbers = Column.of_numbers("For", values, letters=2)
        return [names, words, numbers] if numbers_last else [names, numbers, words]

    table = ItemTable("Numbers")
    qtbot.addWidget(table)
    table.resize(220, 300)
    table.show()
    table.fill(columns(np.ones(1000, int)), range(1000))
    table.fill(columns(np.arange(1000) ** 3 + 3_600), range(1000))
    assert cut_short(table) == []
    table.verticalScrollBar().setValue(200)
    assert cut_short(table) == []
    table.verticalScrollBar().setValue(0)
    table.horizontalHeader().setSortIndicator(
        0, table.horizontalHeader().sortIndicatorOrder().DescendingOrder
    )
    assert cut_short(table) == []
    for section in range(3):
        table.setColumnWidth(section, 25)
    assert cut_short(table) == []
    assert table.columnWidth(1 if numbers_last else 2) < 200
