"""The menu of the selected branch: root the tree there, or style or hide its clade."""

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
from paraphylo.figures.species_tree.clades import clade_at, place_clades
from paraphylo.figures.species_tree.reshaping import FEWEST_IN_SIGHT
from paraphylo.figures.tree_style import CladeStyle
from paraphylo.model.tree import Tree
from paraphylo.words import counted, listing
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.tree.styling import restyle, tree_style
from paraphylo_gui.views.canvas import SceneView

_VERBS = {
    "rotated": ("rotate", "rotate"),
    "collapsed": ("expand", "collapse"),
    "shaded": ("unshade", "shade"),
}
"""What turning each switch off and on is called."""


class BranchMenu(QMenu):
    """Acts on the current key of `view`, where its one-letter shortcuts work too."""

    def __init__(self, state: AppState, view: SceneView):
        super().__init__(view)
        self._state, self._view = state, view
        self.setAccessibleName("Branch")
        self.root_here = self.addAction("Roo&t here", self._root_here)
        self.infer_root = self.addAction("Back to the &inferred root", lambda: state.root_on(()))
        self.addSeparator()
        self.rotate = self._action("&Rotate", "R", lambda: self._toggle("rotated"))
        self.collapse = self._action("&Collapse", "C", lambda: self._toggle("collapsed"))
        self.colours = self.addMenu("C&olour")
        for name, colour in CLADE_COLOURS.items():
            swatch = QPixmap(28, 28)
            swatch.fill(QColor(colour))
            self.colours.addAction(QIcon(swatch), name, partial(self.change, "colour", colour=colour))
        self.colours.addAction("Other…", self._ask_colour)
        self.colours.addAction("None", partial(self.change, "take the colour off", colour=""))
        self.shade = self._action("S&hade", "H", lambda: self._toggle("shaded"))
        self.rename = self._action("&Name…", "F2", self._ask_name)
        self.hide_species = self._action("Hi&de in the figure", "Del", self._hide)
        self.copy = self.addAction("Copy &species names", self._copy_names)
        self.addSeparator()
        self.show_hidden = self.addAction("", lambda: restyle(state, "show the hidden species", hidden=()))
        self.reset = self.addAction("R&eset this clade", self._reset)
        self.addAction("Reset &all clades", lambda: restyle(state, "reset all clades", clades=()))
        self.aboutToShow.connect(self._follow_selection)
        self.aboutToHide.connect(self._enable_shortcuts)
        view.menu_requested.connect(self._pop_up)
        view.activated.connect(lambda: self._toggle("collapsed"))

    def change(self, verb: str, **values: Any) -> None:
        if clade := self._clade():
            clades = tree_style(self._state).with_clade(replace(clade, **values)).clades
            restyle(self._state, f"{verb} {clade.name or self._words()}", clades=clades)

    def can_root(self) -> bool:
        """Not where the user has put the root already, nor at the root itself unless it is on one branch."""
        if not (place := self._place()):
            return False
        tree, node = place
        at_root = node == tree.root or (tree.parent[node] == tree.root and len(tree.children[tree.root]) == 2)
        if at_root and self._state.settings.outgroup:
            return False
        return node != tree.root or len(tree.children[node]) == 2

    def _action(self, text: str, shortcut: str, act: Callable[[], None]) -> QAction:
        action = self.addAction(text, act)
        action.setShortcut(shortcut)
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self._view.addAction(action)
        return action

    def _place(self) -> tuple[Tree, int] | None:
        result, key = self._state.result, self._view.current
        if result is None or result.fit is None or not isinstance(key, tuple):
            return None
        return result.bootstrap.consensus if key[
            0
        ] == "consensus" and result.bootstrap else result.fit.tree, key[1]

    def _species(self) -> tuple[str, ...]:
        return self._state.result.genes.species if self._state.result else ()

    def _members(self, node: int | None = None) -> list[str]:
        """The species below `node`, or else below the selected branch."""
        place = self._place()
        return (
            [self._species()[s] for s in place[0].leaves(place[1] if node is None else node)] if place else []
        )

    def _words(self) -> str:
        members = self._members()
        if len(members) > 2:
            return f"a clade of {len(members):,} species"
        return listing(tree_style(self._state).display_names(members))

    def _clade(self) -> CladeStyle | None:
        place = self._place()
        return place and clade_at(place[0], self._species(), tree_style(self._state), place[1])

    def _can(self, change: str) -> bool:
        """A leaf can be neither rotated nor collapsed, and the whole tree cannot be collapsed."""
        if not (place := self._place()):
            return False
        tree, node = place
        return change == "shaded" or bool(
            tree.children[node] and (node != tree.root or change != "collapsed")
        )

    def _toggle(self, change: str) -> None:
        if self._can(change):
            on = not getattr(self._clade(), change)
            self.change(_VERBS[change][on], **{change: on})

    def _root_here(self) -> None:
        if self.can_root() and (place := self._place()):
            tree, node = place
            self._state.root_on(self._members(tree.children[node][0] if node == tree.root else node))

    def _can_hide(self) -> bool:
        place, gone = self._place(), {*self._members(), *tree_style(self._state).hidden}
        return place is not None and len(set(self._members(place[0].root)) - gone) >= FEWEST_IN_SIGHT

    def _hide(self) -> None:
        if self._can_hide():
            hidden = (*tree_style(self._state).hidden, *self._members())
            restyle(self._state, f"hide {self._words()}", hidden=hidden)
            self._view.select(None)

    def _groups_here(self) -> list[CladeStyle]:
        """Also those of which the selected clade is only one part."""
        if not (place := self._place()):
            return []
        placed = place_clades(place[0], self._species(), tree_style(self._state))
        return [clade for clade, nodes in placed if place[1] in nodes]

    def _reset(self) -> None:
        here = self._groups_here()
        others = tuple(clade for clade in tree_style(self._state).clades if clade not in here)
        restyle(self._state, f"reset {self._words()}", clades=others)

    def _follow_selection(self) -> None:
        clade, hidden = self._clade(), tree_style(self._state).hidden
        self.root_here.setEnabled(self.can_root())
        self.infer_root.setEnabled(bool(self._state.settings.outgroup))
        self.rotate.setEnabled(self._can("rotated"))
        self.collapse.setEnabled(self._can("collapsed"))
        self.collapse.setText("E&xpand" if clade and clade.collapsed else "&Collapse")
        self.shade.setText("Remove s&hading" if clade and clade.shaded else "S&hade")
        self.hide_species.setEnabled(self._can_hide())
        self.show_hidden.setText(f"Sho&w {counted(len(hidden), 'hidden species', 'hidden species')}")
        self.show_hidden.setVisible(bool(hidden))
        self.reset.setEnabled(bool(self._groups_here()))
        for action in (self.colours.menuAction(), self.shade, self.rename, self.copy):
            action.setEnabled(clade is not None)

    def _enable_shortcuts(self) -> None:
        for action in self._view.actions():
            action.setEnabled(True)

    def _pop_up(self, key: Key, position: QPoint) -> None:
        if key is not None:
            self._view.select(key)
        self.popup(position)

    def _ask_colour(self) -> None:
        if clade := self._clade():
            colour = QColorDialog.getColor(QColor(clade.colour or "black"), self._view, "Colour of the clade")
            if colour.isValid():
                self.change("colour", colour=colour.name())

    def _ask_name(self) -> None:
        clade, style = self._clade(), tree_style(self._state)
        if clade is None:
            return
        leaf = len(clade.species) == 1
        old = style.display_names(clade.species)[0] if leaf else clade.name
        question = "Name to show for this species:" if leaf else "Name of this clade:"
        name, accepted = QInputDialog.getText(self._view, "Name", question, text=old)
        if accepted and leaf:
            restyle(self._state, f"rename {old}", names={**style.names, clade.species[0]: name.strip()})
        elif accepted:
            self.change("rename" if old else "name", name=name.strip())

    def _copy_names(self) -> None:
        if members := self._members():
            QGuiApplication.clipboard().setText("\n".join(sorted(members)))
