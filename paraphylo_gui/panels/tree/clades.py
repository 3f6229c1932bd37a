"""The menu that rotates, collapses, colours, shades and names the selected clade."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QColor, QGuiApplication, QIcon, QPixmap
from PySide6.QtWidgets import QColorDialog, QInputDialog, QMenu

from paraphylo.figures.scene.palette import CLADE_COLOURS
from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.tree_style import CladeStyle, TreeStyle
from paraphylo_gui.model.state import AppState
from paraphylo_gui.views.canvas import SceneView


class CladeMenu(QMenu):
    """Acts on the current key of `view`, where its one-letter shortcuts work too."""

    def __init__(self, state: AppState, view: SceneView):
        super().__init__(view)
        self._state, self._view = state, view
        self.setAccessibleName("Clade")
        self.rotate = self._action("&Rotate", "R", lambda: self._toggle("rotated"))
        self.collapse = self._action("&Collapse", "C", lambda: self._toggle("collapsed"))
        self.colours = self.addMenu("C&olour")
        for name, colour in CLADE_COLOURS.items():
            swatch = QPixmap(28, 28)
            swatch.fill(QColor(colour))
            self.colours.addAction(QIcon(swatch), name, partial(self.change, colour=colour))
        self.colours.addAction("Other…", self._ask_colour)
        self.colours.addAction("None", partial(self.change, colour=""))
        self.shade = self._action("S&hade", "H", lambda: self._toggle("shaded"))
        self.rename = self._action("&Name…", "F2", self._ask_name)
        self.copy = self.addAction("Copy &species names", self._copy_names)
        self.addSeparator()
        self.addAction("Reset &all clades", lambda: self._set(replace(self._style(), clades=())))
        self.aboutToShow.connect(self._follow_selection)
        self.aboutToHide.connect(self._enable_shortcuts)
        view.menu_requested.connect(self._pop_up)
        view.activated.connect(lambda: self._toggle("collapsed"))

    def change(self, **values: Any) -> None:
        if clade := self._clade():
            self._set(self._style().with_clade(replace(clade, **values)))

    def _action(self, text: str, shortcut: str, act: Callable[[], None]) -> QAction:
        action = self.addAction(text, act)
        action.setShortcut(shortcut)
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self._view.addAction(action)
        return action

    def _style(self) -> TreeStyle:
        return TreeStyle.from_json(self._state.styles.get("tree"))

    def _set(self, style: TreeStyle) -> None:
        self._state.set_style("tree", style.to_json())

    def _clade(self) -> CladeStyle | None:
        result, key = self._state.result, self._view.current
        if result is None or result.fit is None or not isinstance(key, tuple):
            return None
        tree = result.bootstrap.consensus if key[0] == "consensus" and result.bootstrap else result.fit.tree
        return self._style().clade(result.genes.species[s] for s in tree.leaves(key[1]))

    def _can(self, change: str) -> bool:
        """A leaf can be neither rotated nor collapsed, and the whole tree cannot be collapsed."""
        clade, result = self._clade(), self._state.result
        if clade is None or result is None or result.fit is None:
            return False
        whole = len(clade.species) == len(result.fit.tree.leaves())
        return change == "shaded" or (len(clade.species) > 1 and not (whole and change == "collapsed"))

    def _toggle(self, change: str) -> None:
        if self._can(change):
            self.change(**{change: not getattr(self._clade(), change)})

    def _follow_selection(self) -> None:
        clade = self._clade()
        self.rotate.setEnabled(self._can("rotated"))
        self.collapse.setEnabled(self._can("collapsed"))
        self.collapse.setText("&Expand" if clade and clade.collapsed else "&Collapse")
        self.shade.setText("Remove s&hading" if clade and clade.shaded else "S&hade")
        for action in (self.colours.menuAction(), self.shade, self.rename, self.copy):
            action.setEnabled(clade is not None)

    def _enable_shortcuts(self) -> None:
        for action in (self.rotate, self.collapse, self.shade, self.rename):
            action.setEnabled(True)

    def _pop_up(self, key: Key, position: QPoint) -> None:
        if key is not None:
            self._view.select(key)
        self.popup(position)

    def _ask_colour(self) -> None:
        if clade := self._clade():
            colour = QColorDialog.getColor(QColor(clade.colour or "black"), self._view, "Colour of the clade")
            if colour.isValid():
                self.change(colour=colour.name())

    def _ask_name(self) -> None:
        clade, style = self._clade(), self._style()
        if clade is None:
            return
        leaf = len(clade.species) == 1
        old = style.display_names(clade.species)[0] if leaf else clade.name
        question = "Name to show for this species:" if leaf else "Name of this clade:"
        name, accepted = QInputDialog.getText(self._view, "Name", question, text=old)
        if accepted and leaf:
            self._set(replace(style, names={**style.names, clade.species[0]: name.strip()}))
        elif accepted:
            self.change(name=name.strip())

    def _copy_names(self) -> None:
        if clade := self._clade():
            QGuiApplication.clipboard().setText("\n".join(clade.species))
