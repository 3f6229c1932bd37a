"""The Qt application: its name, its start, and what happens to errors that nobody caught."""

from __future__ import annotations

import logging
import os
import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from paraphylo.version import __version__
from paraphylo_gui.dialogs.error import ErrorDialog, show_error
from paraphylo_gui.display import explain_failed_start, report_failed_start
from paraphylo_gui.shell.window import MainWindow
from paraphylo_gui.widgets.icons import icon
from paraphylo_gui.workers import stop_all

log = logging.getLogger(__name__)


class Application(QApplication):
    def __init__(self) -> None:
        self.window: MainWindow | None = None
        self._arrived: list[Path] = []
        messages: list[str] = []

        def while_starting(kind: QtMsgType, _context: object, message: str) -> None:
            messages.append(message)
            if kind == QtMsgType.QtFatalMsg:
                # Qt would abort with a core dump as soon as this returns.
                report_failed_start(explain_failed_start(messages))
                os._exit(2)

        qInstallMessageHandler(while_starting)
        super().__init__(["paraphylo"])
        qInstallMessageHandler(lambda _kind, _context, message: log.warning("Qt: %s", message))
        # Painting calls Python often, and at each call would wait 5 ms for a busy thread to let go.
        sys.setswitchinterval(0.0005)
        self.setApplicationName("ParaPhylo")
        self.setApplicationVersion(__version__)
        self.setDesktopFileName("paraphylo")
        self.setWindowIcon(icon("paraphylo"))

    def run(self, files: list[Path], example: bool) -> int:
        self.window = window = MainWindow()
        sys.excepthook = self._uncaught
        window.show()
        window.recovery.offer()
        if files:
            window.documents.open(files)
        elif example:
            window.documents.open_example()
        # Python handles a signal only when it runs, which a timer sees to.
        heartbeat = QTimer(self, interval=250)
        heartbeat.timeout.connect(lambda: None)
        heartbeat.start()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda number, _frame: self.exit(128 + number))
        try:
            return self.exec()
        finally:
            stop_all()

    def event(self, event: QEvent) -> bool:
        """macOS delivers a double-clicked file as an event, not as an argument."""
        if isinstance(event, QFileOpenEvent):
            # Files that are opened together come one by one, and are one input.
            if not self._arrived:
                QTimer.singleShot(100, self, self._open_arrived)
            self._arrived.append(Path(event.file()))
            return True
        return super().event(event)

    def _open_arrived(self) -> None:
        paths, self._arrived = self._arrived, []
        if self.window:
            self.window.documents.open(paths)

    def _uncaught(self, _kind: type, error: BaseException, _trace: TracebackType | None) -> None:
        log.error("Uncaught error", exc_info=error)
        # A fault in painting would otherwise open dialogs without end.
        if not isinstance(self.activeModalWidget(), ErrorDialog):
            show_error(self.window, error)
