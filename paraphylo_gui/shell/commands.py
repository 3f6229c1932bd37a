"""Every command of the window: its words, its keys, when it is available, and its place in the menus."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QLineEdit, QMainWindow, QMenu

from paraphylo_gui.controllers.analysis import Analysis
from paraphylo_gui.controllers.appearance import Appearance
from paraphylo_gui.controllers.curating import choose_outgroup, fill_curation_menu
from paraphylo_gui.controllers.documents import Documents
from paraphylo_gui.controllers.exports import Exports
from paraphylo_gui.dialogs.error import copy_diagnostics
from paraphylo_gui.dialogs.help import AboutDialog, show_help
from paraphylo_gui.model.preferences import Preferences
from paraphylo_gui.model.selection import Page
from paraphylo_gui.shell.pages import TABS
from paraphylo_gui.views.saving import tell
from paraphylo_gui.widgets.icons import icon
from paraphylo_gui.widgets.text import menu_text, tooltip
from paraphylo_gui.widgets.theme import THEMES

Keys = QKeySequence.StandardKey


class Commands:
    """Builds the menu bar. ``commands["save"]`` is an action; `update` enables those that can be used."""

    def __init__(
        self,
        window: QMainWindow,
        documents: Documents,
        analysis: Analysis,
        exports: Exports,
        appearance: Appearance,
        finder: QLineEdit,
    ):
        self.window, self.state, self.pages = window, documents.state, exports.pages
        self.documents, self.analysis, self.exports = documents, analysis, exports
        self.appearance, self.finder = appearance, finder
        self._actions: dict[str, QAction] = {}
        self._conditions: dict[QAction, Callable[[], object]] = {}
        bar = window.menuBar()
        self._file_menu(bar.addMenu("&File"))
        self._edit_menu(bar.addMenu("&Edit"))
        self._view_menu(bar.addMenu("&View"))
        self._analysis_menu(bar.addMenu("&Analysis"))
        self._help_menu(bar.addMenu("&Help"))

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def update(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))
        trail = self.state.history
        ahead, can_undo = trail.peek(1), trail.peek(-1) is not None
        self["undo"].setText(f"&Undo {menu_text(trail.current.action) if can_undo else ''}".strip())
        self["redo"].setText(f"&Redo {menu_text(ahead.action) if ahead else ''}".strip())
        for name in ("undo", "redo"):
            self[name].setToolTip(tooltip(_with_keys(self[name], self[name].iconText())))
        table = self.pages.current.table()
        self["table"].setText(f"&Table{f': {menu_text(table.name)}' if table else ''} (TSV, CSV)…")
        self[self.state.selection.page].setChecked(True)

    def _add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        act: Callable[[], object],
        keys: Keys | str = "",
        when: Callable[[], object] | None = None,
        tip: str = "",
    ) -> QAction:
        action = self._actions[name] = menu.addAction(text)
        action.triggered.connect(lambda: act())
        if name in ("open", "save", "undo", "redo", "back", "forward", "run", "cancel", "help"):
            action.setIcon(icon(name))
            action.setIconVisibleInMenu(False)
        if isinstance(keys, Keys):
            action.setShortcuts(keys)
        elif keys:
            action.setShortcuts(QKeySequence.listFromString(keys))
        action.setToolTip(tooltip(_with_keys(action, tip or action.iconText())))
        if when:
            self._conditions[action] = when
        return action

    def _file_menu(self, menu: QMenu) -> None:
        add, documents, state = partial(self._add, menu), self.documents, self.state
        add("open", "&Open…", documents.choose_files, Keys.Open, tip="Open input files or a project")
        add("open folder", "Open &folder…", documents.choose_folder, "Ctrl+Shift+O")
        add("add", "A&dd files…", documents.choose_more, when=lambda: state.dataset)
        add("import", "&Import with options…", documents.import_with_options, "Ctrl+I")
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        add("example", "Open exa&mple", documents.open_example)
        menu.addSeparator()
        add("save", "&Save project", documents.save, Keys.Save, lambda: state.dataset)
        add("save as", "Save project &as…", documents.save_as, "Ctrl+Shift+S", lambda: state.dataset)
        self.export = menu.addMenu("&Export")
        self._export_menu(self.export)
        # Which table is meant follows the keyboard's focus.
        self.export.aboutToShow.connect(self.update)
        menu.addSeparator()
        add("close", "&Close project", documents.close, "Ctrl+W", lambda: state.dataset)
        add("quit", "&Quit", self.window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _export_menu(self, menu: QMenu) -> None:
        add, exports, pages = partial(self._add, menu), self.exports, self.pages

        def ready(condition: Callable[[], object]) -> Callable[[], object]:
            return lambda: condition() and not exports.worker.busy

        has_result, has_tree = (
            ready(lambda: self.state.result),
            ready(lambda: self.state.result and self.state.result.fit),
        )
        add(
            "figure",
            "This &figure (SVG, PDF, PNG)…",
            exports.ask_figure,
            "Ctrl+E",
            lambda: pages.current.has_figure(),
        )
        add(
            "table",
            "This &table (TSV, CSV)…",
            exports.ask_table,
            "Ctrl+T",
            ready(lambda: pages.current.table()),
        )
        menu.addSeparator()
        add("newick", "&Species tree (Newick, Nexus, phyloXML)…", exports.ask_tree, when=has_tree)
        add("batch", "Figures of &many families…", exports.ask_families, when=has_result)
        add("sequences", "Se&quences of orthogroups…", exports.ask_sequences, when=has_result)
        add("report", "&Report (HTML)…", exports.ask_report, "Ctrl+Shift+E", has_result)
        add("folder", "&All result files…", exports.ask_folder, when=has_result)

    def _edit_menu(self, menu: QMenu) -> None:
        add, state = partial(self._add, menu), self.state
        add("undo", "&Undo", self._undo, Keys.Undo, lambda: state.history.peek(-1))
        add("redo", "&Redo", self._redo, Keys.Redo, lambda: state.history.peek(1))
        menu.addSeparator()
        can_copy = lambda: self.pages.current.has_figure() and not self.exports.worker.busy  # noqa: E731
        add("copy figure", "&Copy figure", self.exports.copy_figure, "Ctrl+Shift+C", can_copy)
        menu.addSeparator()
        add("find", "&Find on this page", self._find_on_page, Keys.Find, lambda: state.result)
        add("find gene", "Find &gene", self._find_gene, "Ctrl+G", lambda: state.result)

    def _view_menu(self, menu: QMenu) -> None:
        add, state, pages = partial(self._add, menu), self.state, QActionGroup(menu)
        for number, (page, tab) in enumerate(TABS.items(), 1):
            when = None if page is Page.DATA else lambda: state.result
            action = add(page, f"&{tab.title}", partial(state.show_page, page), f"Ctrl+{number}", when)
            action.setCheckable(True)
            pages.addAction(action)
        menu.addSeparator()
        add("back", "&Back", state.back, Keys.Back, lambda: state.places.peek(-1))
        add("forward", "For&ward", state.forward, Keys.Forward, lambda: state.places.peek(1))
        menu.addSeparator()
        themes, group = menu.addMenu("&Theme"), QActionGroup(menu)
        for theme in THEMES:
            text = "As the &system" if theme == "system" else f"&{theme.capitalize()}"
            action = self._add(themes, theme, text, partial(self.appearance.choose, theme))
            action.setCheckable(True)
            action.setChecked(theme == self.appearance.theme)
            group.addAction(action)

    def _analysis_menu(self, menu: QMenu) -> None:
        add, state = partial(self._add, menu), self.state
        running, reading = self.analysis.worker, self.documents.reader
        can_run = lambda: state.dataset and not running.busy and not reading.busy  # noqa: E731
        add("run", "&Run", self.analysis.run, "Ctrl+R; F5", can_run, "Infer the species tree")
        add("cancel", "&Cancel", self._cancel, "Ctrl+.", lambda: self.analysis.busy or reading.busy)
        menu.addSeparator()
        add(
            "outgroup", "Out&group…", partial(choose_outgroup, self.window, state), when=lambda: state.dataset
        )
        add("options", "&Import options…", self.documents.change_import, when=lambda: state.dataset)
        curate = menu.addMenu("C&urate")
        curate.aboutToShow.connect(lambda: fill_curation_menu(curate, state))

    def _help_menu(self, menu: QMenu) -> None:
        add, window = partial(self._add, menu), self.window
        add(
            "help",
            "&Tutorial",
            partial(show_help, window, "tutorial"),
            "F1",
            tip="A five-minute tutorial, and a glossary",
        )
        add("glossary", "&Glossary", partial(show_help, window, "glossary"))
        add("keys", "&Keyboard and mouse", partial(show_help, window, "keys"))
        menu.addSeparator()
        add("diagnostics", "Copy &diagnostics", self._copy_diagnostics)
        add("about", "&About ParaPhylo", lambda: AboutDialog(window).open()).setMenuRole(
            QAction.MenuRole.AboutRole
        )

    def _undo(self) -> None:
        """The step may have been on another page, where its undoing would go unseen."""
        action = self.state.history.current.action
        self.state.undo()
        tell(self.window, f"Undone: {action}")

    def _redo(self) -> None:
        self.state.redo()
        tell(self.window, f"Redone: {self.state.history.current.action}")

    def _cancel(self) -> None:
        self.documents.reader.cancel()
        self.analysis.cancel()
        tell(self.window, "Cancelled.")

    def _find_gene(self) -> None:
        self.finder.setFocus(Qt.FocusReason.ShortcutFocusReason)
        self.finder.selectAll()

    def _find_on_page(self) -> None:
        if not self.pages.current.focus_search():
            self._find_gene()

    def _copy_diagnostics(self) -> None:
        copy_diagnostics()
        tell(self.window, "Versions and the end of the log are on the clipboard. The log names your files.")

    def _list_recent(self) -> None:
        self.recent.clear()
        names = Preferences.load().recent
        for name in names:
            action = self.recent.addAction(menu_text(name))
            action.triggered.connect(lambda _=False, path=Path(name): self.documents.open([path]))
        self.recent.addSeparator()
        forget = self.recent.addAction("&Clear this list")
        forget.setEnabled(bool(names))
        forget.triggered.connect(lambda: Preferences.update(recent=[]))


def _with_keys(action: QAction, words: str) -> str:
    keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    return f"{words} ({keys})" if keys else words
