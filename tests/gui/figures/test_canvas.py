import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPalette, QTextDocumentFragment, QWheelEvent
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from paraphylo.figures.scene.palette import DARK, LIGHT
from paraphylo.figures.scene.scene import Scene, message_scene
from paraphylo.figures.scene.shapes import Lines, Markers, Polygons, Texts, boxes
from paraphylo_gui.views import layers
from paraphylo_gui.views.canvas import SceneView
from paraphylo_gui.views.tools import ViewSearch
from tests.gui.figures.acting import click, place_of
from tests.solver.figures.samples import ODD_NAMES

ROWS = 300
Key, LEFT = Qt.Key, Qt.MouseButton.LeftButton


@pytest.fixture
def view(qtbot):
    scene, keys = Scene("Rows", describe=lambda key: ODD_NAMES[0]), [("row", n) for n in range(ROWS)]
    scene.add(
        Markers([(0, 15 * n) for n in range(ROWS)], size=8, fill="#ff0000", keys=keys),
        Texts([(10, 15 * n) for n in range(ROWS)], [f"Row {n:03}" for n in range(ROWS)], keys=keys),
    )
    view = SceneView("Test", scrolls=True)
    qtbot.addWidget(view)
    view.resize(400, 300)
    view.show()
    view.set_scene(scene)
    return view


def in_sight(view, key):
    return view.viewport().rect().contains(place_of(view, key))


def colour_at(view, place):
    image = view.viewport().grab().toImage()
    return image.pixelColor(place * image.devicePixelRatio()).name()


def turn_wheel(view, place, modifier):
    at = QPointF(place)
    event = QWheelEvent(
        at,
        at,
        QPoint(),
        QPoint(0, -120),
        Qt.MouseButton.NoButton,
        modifier,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(view.viewport(), event)


def test_a_tall_figure_opens_readable_at_its_top_and_fits_on_request(qtbot, view):
    assert view.zoom_level >= 1
    assert (in_sight(view, ("row", 0)), in_sight(view, ("row", ROWS - 1))) == (True, False)
    qtbot.keyClick(view, Key.Key_0)
    QApplication.processEvents()
    assert in_sight(view, ("row", 0)) and in_sight(view, ("row", ROWS - 1))


def test_a_click_selects_and_a_drag_only_pans(qtbot, view):
    selected = []
    view.selected.connect(selected.append)
    click(view, ("row", 5))
    start = place_of(view, ("row", 10))
    qtbot.mousePress(view.viewport(), LEFT, pos=start)
    qtbot.mouseMove(view.viewport(), start - QPoint(0, 80))
    qtbot.mouseRelease(view.viewport(), LEFT, pos=start - QPoint(0, 80))
    assert place_of(view, ("row", 10)) == start - QPoint(0, 80)
    qtbot.mouseClick(view.viewport(), LEFT, pos=QPoint(3, 3))
    assert selected == [("row", 5), None]


def test_the_keyboard_walks_scrolls_and_activates(qtbot, view):
    for _ in range(41):
        qtbot.keyClick(view, Key.Key_Down)
    assert view.current == ("row", 40)
    assert in_sight(view, view.current)
    assert view.accessibleDescription() == ODD_NAMES[0]
    with qtbot.waitSignal(view.activated) as activated:
        qtbot.keyClick(view, Key.Key_Return)
    assert activated.args == [("row", 40)]


def test_the_wheel_scrolls_and_with_ctrl_zooms_around_the_pointer(view):
    level, before = view.zoom_level, place_of(view, ("row", 12))
    turn_wheel(view, before, Qt.KeyboardModifier.NoModifier)
    scrolled = place_of(view, ("row", 12))
    assert (view.zoom_level, scrolled.y() < before.y()) == (level, True)
    view.reveal([("row", 100)])
    anchor = place_of(view, ("row", 100))
    turn_wheel(view, anchor, Qt.KeyboardModifier.ControlModifier)
    assert view.zoom_level < level
    assert abs(place_of(view, ("row", 100)).y() - anchor.y()) <= 1


@pytest.mark.parametrize("slow_seconds", [0, 60])
def test_what_comes_into_sight_is_painted(qtbot, view, monkeypatch, slow_seconds):
    monkeypatch.setattr(layers, "_SLOW_SECONDS", slow_seconds)
    view.viewport().repaint()
    view.zoom(2)
    view.reveal([("row", 200)])
    qtbot.waitUntil(lambda: colour_at(view, place_of(view, ("row", 200))) == "#ff0000")


@pytest.mark.parametrize(
    "shape", [Texts([(0, 0)], [" " * 9], keys=["blank"]), Lines([[(0, 0), (20, 0)]], "wash", keys=["blank"])]
)
def test_a_highlight_shows_on_a_shaded_area_wherever_the_view_is_in_its_window(qtbot, shape):
    window = QWidget()
    qtbot.addWidget(window)
    window.resize(900, 600)
    view = SceneView("Test", window)
    view.setGeometry(600, 400, 300, 200)
    window.show()
    shade = Polygons(boxes([-20, -20, 100, 40]))
    view.set_scene(Scene(batches=[shade, shape]))

    def pixel():
        return window.grab().toImage().pixelColor(view.mapTo(window, place_of(view, "blank"))).name()

    plain = pixel()
    view.highlight(["blank"])
    assert pixel() != plain


def test_search_highlights_and_enter_visits_each_match(qtbot, view):
    search = ViewSearch(view, "Find")
    qtbot.addWidget(search)
    qtbot.keyClicks(search.field, "row 25")
    assert view.highlighted == {("row", n) for n in range(250, 260)}
    for _ in range(2):
        qtbot.keyClick(search.field, Key.Key_Return)
    assert (view.current, search.count.text()) == (("row", 251), "2 of 10")
    assert in_sight(view, view.current)


def test_a_tooltip_shows_markup_as_text(view):
    place = place_of(view, ("row", 2))
    QApplication.sendEvent(view.viewport(), QHelpEvent(QEvent.Type.ToolTip, place, view.mapToGlobal(place)))
    assert QTextDocumentFragment.fromHtml(QToolTip.text()).toPlainText() == ODD_NAMES[0]
    QToolTip.hideText()


def test_the_paper_follows_the_palette(view):
    for window, inks in (("black", DARK), ("white", LIGHT)):
        view.setPalette(QPalette(QColor(window), QColor(window)))
        assert colour_at(view, QPoint(2, 2)) == inks["paper"]


def test_a_closed_view_can_be_shown_again(view):
    view.close()
    view.show()
    assert colour_at(view, place_of(view, ("row", 2))) == "#ff0000"


def test_a_message_takes_the_place_of_the_figure(qtbot, view):
    view.set_scene(message_scene("None", ODD_NAMES[0]))
    qtbot.keyClick(view, Key.Key_Down)
    assert (view.figure, view.current, view.message) == (None, None, ODD_NAMES[0])
