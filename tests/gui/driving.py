"""Working the window as a user would."""

import time
import warnings

import psutil
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QGraphicsView,
    QHeaderView,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QTabBar,
    QTextBrowser,
    QWidget,
)

from paraphylo_gui import self_test
from paraphylo_gui.controllers.curating import fill_curation_menu
from paraphylo_gui.workers import running_jobs
from tests.processes import alive

ODD_NAMES = ('a&b <i>"x":(1)', "=1+1", "Müller–株")
_CONTROLS = (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QGraphicsView,
    QLineEdit,
    QPlainTextEdit,
    QTabBar,
    QTextBrowser,
)


def wait_until(condition, seconds=540):
    """The limit only keeps a failure from hanging; it measures nothing."""
    deadline = time.monotonic() + seconds

    def holds():
        assert time.monotonic() < deadline, "the condition never came true"
        return condition()

    self_test.wait_until(holds)


def settle():
    wait_until(lambda: not running_jobs())


def worker_processes():
    return {child.pid for child in psutil.Process().children(recursive=True) if alive(child.pid)}


def open_dialog(window, kind):
    (dialog,) = (dialog for dialog in window.findChildren(kind) if dialog.isVisible())
    return dialog


def controls(widget):
    """What the user can work in `widget`, without the parts of each, such as a spin box's field."""
    return [
        control
        for control in widget.findChildren(QWidget)
        if isinstance(control, _CONTROLS)
        and control.isVisible()
        and control.isEnabled()
        and control.window() is widget.window()
        and not isinstance(control, QHeaderView)
        and not isinstance(control.parent(), _CONTROLS)
        and not control.testAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    ]


def unnamed_controls(widget):
    return [
        c
        for c in controls(widget)
        if not (c.accessibleName() or (isinstance(c, QAbstractButton) and c.text()))
    ]


def reached_by_tab(window):
    window.activateWindow()
    wait_until(window.isActiveWindow)
    reached = set()
    for _ in range(len(controls(window)) + 40):
        QTest.keyClick(window.focusWidget() or window, Qt.Key.Key_Tab)
        reached.add(window.focusWidget())
    return reached


def retype(field, text):
    field.selectAll()
    QTest.keyClick(field, Qt.Key.Key_Backspace)
    QTest.keyClicks(field, text)


def drop(window, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    rest = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    with warnings.catch_warnings():
        # The newest Qt prefers a QPointF here, which older ones refuse.
        warnings.simplefilter("ignore", DeprecationWarning)
        QApplication.sendEvent(window, QDragEnterEvent(window.rect().center(), *rest))
    QApplication.sendEvent(window, QDropEvent(QPointF(window.rect().center()), *rest))
    settle()


def curation_actions(window):
    """The entries of the Curate menu, by their text as shown."""
    menu = QMenu(window)
    fill_curation_menu(menu, window.state)
    shown = (
        action.text().replace("&&", "\0").replace("&", "").replace("\0", "&") for action in menu.actions()
    )
    return dict(zip(shown, menu.actions(), strict=True))


def cells(table, column):
    model = table.model()
    return [model.index(row, column).data().strip() for row in range(model.rowCount())]


def click_key(canvas, key, modifier=Qt.KeyboardModifier.NoModifier):
    """Click the marker or the text that a figure has for `key`."""
    batch = next(b for b in canvas.figure.batches if b.keys and key in b.keys and b.points.ndim == 2)
    at = canvas.mapFromScene(QPointF(*batch.points[list(batch.keys).index(key)]))
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, modifier, at)


def write_small_input(path, species=("A", "B", "C", "D"), gene="g"):
    """Three families whose duplication groups the first two species, and one family that needs an edit."""
    a, b, c, d = species
    pairs = []
    for family in "123":
        old = [(c, f"{gene}{family}"), (d, f"{gene}{family}")]
        copies = [[(a, f"{gene}{family}{copy}"), (b, f"{gene}{family}{copy}")] for copy in "xy"]
        pairs += [old, *copies, *([new, other] for copy in copies for new in copy for other in old)]
    pairs += [[(a, "p"), (b, "q")], [(b, "q"), (a, "r")], [(a, "r"), (b, "s")]]
    path.write_text("".join("\t".join((*x, *y)) + "\n" for x, y in pairs), encoding="utf-8")
    return path
