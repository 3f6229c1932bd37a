"""The one bar above the pages: files, Back and Forward, the tabs, Find gene, Export and Run."""

from __future__ import annotations

from PySide6.QtCore import QCoreApplication, QEvent, QSize, Qt
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton, QWidget

from paraphylo_gui.model.selection import Page
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.shell.commands import Commands
from paraphylo_gui.shell.finder import GeneFinder
from paraphylo_gui.shell.pages import TABS
from paraphylo_gui.widgets.basic import Segments, described, with_role
from paraphylo_gui.widgets.icons import icon


class Toolbar(QToolBar):
    def __init__(self, state: AppState, commands: Commands, finder: GeneFinder):
        super().__init__("Toolbar", movable=False, iconSize=QSize(20, 20))
        self.setAccessibleName("Toolbar")
        self.state = state
        # Else the bar takes its margins from the style anew, and grows, when the theme changes.
        self.ensurePolished()
        QCoreApplication.sendEvent(self, QEvent(QEvent.Type.StyleChange))
        self.toggleViewAction().setVisible(False)
        self.tabs = Segments("Pages", {tab.title: tab.tip for tab in TABS.values()}, "pages")
        self.tabs.setIconSize(QSize(17, 17))
        for at, page in enumerate(TABS):
            self.tabs.setTabIcon(at, icon(page))
        self.finder = finder
        self.finder.setFixedWidth(14 * self.fontMetrics().height())
        self.finder.follow_result()
        self.export = export = described(
            QToolButton(),
            "Export",
            "Figures, trees, tables and the report.",
        )
        export.setText("Export")
        export.setIcon(icon("export"))
        export.setMenu(commands.export)
        export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.run = with_role(described(QToolButton(), "Run"), "primary")
        self.run.setDefaultAction(commands["run"])
        for names in (("open", "save"), ("back", "forward", "undo", "redo")):
            for name in names:
                self.addAction(commands[name])
                self.widgetForAction(commands[name]).setAccessibleName(name.capitalize())
            self.addSeparator()
        for widget in (self.tabs, _gap(None), self.finder, _gap(4), export, _gap(4), self.run):
            self.addWidget(widget)
        for labelled in (export, self.run):
            labelled.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            labelled.setIconSize(QSize(17, 17))
        self.tabs.currentChanged.connect(lambda at: state.show_page(list(TABS)[at]))
        state.subscribe(self._follow, Topic.SELECTION, Topic.RESULT, Topic.DATASET)
        self._follow()

    def _follow(self) -> None:
        self.export.setEnabled(self.state.dataset is not None)
        self.tabs.blockSignals(True)
        for at, page in enumerate(TABS):
            self.tabs.setTabEnabled(at, page is Page.DATA or self.state.result is not None)
        self.tabs.setCurrentIndex(list(TABS).index(self.state.selection.page))
        self.tabs.blockSignals(False)


def _gap(width: int | None) -> QWidget:
    gap = QWidget()
    if width is None:
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    else:
        gap.setFixedWidth(width)
    return gap
