"""How quickly the real window answers: selecting, stalls of its event loop, and Cancel in every stage.

It uses the display if there is one, and otherwise paints off screen. PARAPHYLO_PROJECT may name a large
project of your own, which is then measured alone.
"""

import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median

import numpy as np
import psutil
from PySide6.QtCore import QEventLoop, Qt, QTimer

import paraphylo
from benchmarks.harness import DATA, write_csv
from paraphylo.files import example_path
from paraphylo.model.dataset import Dataset
from paraphylo.model.relation import Genes, Relation
from paraphylo.progress import Update
from paraphylo.project import Project, save_project
from paraphylo.settings import Settings
from paraphylo_gui.dialogs.error import ErrorDialog
from paraphylo_gui.model.preferences import Preferences
from paraphylo_gui.model.selection import Page
from paraphylo_gui.shell.qt_application import Application
from paraphylo_gui.shell.window import MainWindow
from paraphylo_gui.workers import Worker, running_jobs

Row = dict[str, object]
INPUTS = {
    "mycoplasma20": DATA / "mycoplasma20" / "mycoplasma20.proteinortho-graph.gz",
    "fungi16": DATA / "fungi16" / "pairs.tsv.gz",
}
PROTEOMES = DATA / "mycoplasma20" / "proteomes"


def timed(window: MainWindow, act: Callable[[], object]) -> tuple[float, float, float]:
    """Milliseconds until `act` and its jobs are done and painted, and the longest stall meanwhile.

    The stall is given by the clock, and in the processor time of the window's thread.
    """
    loop, timer = QEventLoop(), QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    ticks, idle = [(time.perf_counter(), time.thread_time())], 0

    def tick() -> None:
        nonlocal idle
        ticks.append((time.perf_counter(), time.thread_time()))
        # Painting happens on the turn after the last job has delivered.
        idle = 0 if running_jobs() else idle + 1
        if idle == 2:
            loop.quit()

    timer.timeout.connect(tick)
    act()
    timer.start()
    loop.exec()
    timer.stop()
    for dialog in window.findChildren(ErrorDialog):
        raise dialog.error
    stall, busy = 1000 * np.diff(ticks, axis=0).max(axis=0)
    return 1000 * (ticks[-1][0] - ticks[0][0]), stall, busy


def measure(window: MainWindow, action: str, acts: Iterable[Callable[[], object]]) -> Row:
    started = sum(os.times()[:4])
    waits, stalls, busy = zip(*(timed(window, act) for act in acts), strict=True)
    return {
        "action": action,
        "times": len(waits),
        "median_ms": round(median(waits)),
        "slowest_ms": round(max(waits)),
        "longest_stall_ms": round(max(stalls)),
        "longest_stall_cpu_ms": round(max(busy)),
        "resident_mb": psutil.Process().memory_info().rss // 10**6,
        "cpu_ms_each": round(1000 * (sum(os.times()[:4]) - started) / len(waits)),
    }


def use(window: MainWindow, path: Path, project: Path) -> Iterator[Row]:
    """From the input, or a project, to a reopened project."""
    state, documents = window.state, window.documents
    yield measure(window, "load", [partial(documents.open, [path])])
    if state.result is None:
        yield measure(window, "run", [window.analysis.run])
    assert state.result and state.result.fit
    # Now, or it would start by itself two seconds on and count toward the wait of whatever is measured then.
    yield measure(window, "keep a copy for recovery", [partial(window.recovery.timer.start, 0)])
    yield measure(window, "open each page", [partial(state.show_page, page) for page in Page])
    nodes = state.result.fit.tree.clades()
    yield measure(window, "select a branch", [partial(state.select_branch, node) for node in nodes])
    # The ten largest, and others from all over the table.
    families = [*range(9, -1, -1), *np.linspace(10, len(state.result.families) - 1, 30).astype(int).tolist()]
    yield measure(window, "select a family", [partial(state.select_family, family) for family in families])
    yield measure(window, "save", [partial(documents.save_to, project)])
    yield measure(window, "open the project", [partial(documents.open, [project])])


def cancel(window: MainWindow, paths: list[Path], settings: Settings, tried: set[str]) -> Iterator[Row]:
    """Cancel in each stage of reading and analysing `paths` that has not been `tried` on other data."""
    window.state.set_settings(settings)
    dataset = paraphylo.load(paths)
    steps = {
        window.documents.reader: partial(window.documents.open, paths),
        window.analysis.worker: window.analysis.run,
        window.analysis.finisher: window.analysis.run,
    }
    for worker, start in steps.items():
        # Without the result and its hits, which a second run would reuse.
        window.documents.show(dataset)
        for stage, seconds in stage_seconds(window, worker, start).items():
            if stage in tried:
                continue
            tried.add(stage)
            window.documents.show(dataset)
            waited = cancel_in(window, worker, start, stage, min(seconds / 3, 0.5))
            yield {"action": f"cancel: {stage}", "times": 1, "slowest_ms": waited}


def stage_seconds(window: MainWindow, worker: Worker, start: Callable[[], object]) -> dict[str, float]:
    """How long each stage lasts, the first time that the job goes through it."""
    marks: list[tuple[str, float]] = []

    def watch(update: Update) -> None:
        if not marks or marks[-1][0] != update.stage:
            marks.append((update.stage, time.perf_counter()))

    worker.progressed.connect(watch)
    timed(window, start)
    worker.progressed.disconnect(watch)
    spans = [(stage, end - begin) for (stage, begin), (_, end) in pairwise([*marks, marks[-1]])]
    return {stage: next(span for name, span in spans if name == stage) for stage, _ in spans}


def cancel_in(
    window: MainWindow, worker: Worker, start: Callable[[], object], stage: str, delay: float
) -> int:
    """Milliseconds from Cancel, `delay` seconds into `stage`, until no thread or process is left."""
    processes, pressed, timer = [], [], QTimer(singleShot=True, interval=round(1000 * delay))

    def press() -> None:
        timer.stop()
        processes.extend(psutil.Process().children(recursive=True))
        pressed.append(time.perf_counter())
        window.commands["cancel"].trigger()

    def watch(update: Update) -> None:
        if (update.stage == stage and delay < 0.02) or (update.stage != stage and timer.isActive()):
            press()
        elif update.stage == stage and not timer.isActive():
            timer.start()

    timer.timeout.connect(press)
    worker.progressed.connect(watch)
    timed(window, start)
    worker.progressed.disconnect(watch)
    while any(map(_alive, processes)):
        time.sleep(0.002)
    return round(1000 * (time.perf_counter() - pressed[0]))


def _alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def oversized(families: int, copies: int, species: int = 40) -> Project:
    """Many families of two genes, and one of `copies` clades and an outgroup, with 2 % of pairs edited."""
    clades = [[(f"S{s}", f"big{copy}_{s}") for s in range(species)] for copy in range(copies)]
    outgroup = ("Outgroup", "big")
    pairs = [(a, b) for clade in clades for a in clade for b in [*clade, outgroup]]
    pairs += [(("S0", f"a{n}"), ("S1", f"b{n}")) for n in range(families - 1)]
    genes = Genes.from_names(name for pair in pairs for name in pair)
    relation = Relation.from_pairs(genes, [(genes.index[a], genes.index[b]) for a, b in pairs])
    result = paraphylo.analyse(Dataset(genes, relation), Settings(refine=False))
    # The edits are planted afterwards: this measures the drawing, not the solver.
    random, big = np.random.default_rng(0), result.families.cotrees[0].leaves()
    kept = relation.pairs[random.random(len(relation)) > 0.01]
    noisy = Relation.from_pairs(genes, np.concatenate([kept, random.choice(big, (len(relation) // 100, 2))]))
    return Project.of(replace(result, relation=noisy))


def strain(window: MainWindow, project: Project, path: Path) -> Iterator[Row]:
    save_project(path, project)
    yield measure(window, "open the project", [partial(window.documents.open, [path])])
    timed(window, partial(window.state.select_family, 1))
    page = window.pages.current
    table, canvas = page.list.table, page.pairs.canvas
    rows = np.linspace(0, table.verticalScrollBar().maximum(), 20).astype(int).tolist()
    yield measure(
        window, "scroll the table", [partial(table.verticalScrollBar().setValue, row) for row in rows]
    )
    sorts = [partial(table.sortByColumn, column, Qt.SortOrder.DescendingOrder) for column in range(6)]
    yield measure(window, "sort the table", sorts)
    yield measure(
        window, "search the table", [partial(page.list.search.setText, t) for t in ("b", "b1", "b12", "")]
    )
    yield measure(window, "select the largest family", [partial(window.state.select_family, 0)])
    yield measure(window, "zoom its matrix", [partial(canvas.zoom, 1.4)] * 12)
    bar = canvas.horizontalScrollBar()
    yield measure(window, "pan its matrix", [lambda: bar.setValue(bar.value() + 80)] * 10)


def walks(quick: bool, project: Path) -> Iterator[tuple[str, Callable[[MainWindow], Iterator[Row]]]]:
    """Each gets a new window."""
    if large := os.environ.get("PARAPHYLO_PROJECT"):
        yield Path(large).name, partial(use, path=Path(large), project=project)
        return
    inputs = {"example": example_path()} if quick else INPUTS
    for name, path in inputs.items():
        yield name, partial(use, path=path, project=project)
    families, copies = (2_000, 5) if quick else (100_000, 50)
    yield (
        f"{families:,} families, {40 * copies + 1:,} genes in the largest",
        lambda window: strain(window, oversized(families, copies), project),
    )
    cancelling = partial(cancel, tried=set())
    for name, path in inputs.items():
        yield name, partial(cancelling, paths=[path], settings=Settings(bootstrap=10))
    if not quick:
        few = sorted(PROTEOMES.iterdir())[:4]
        for search in ["builtin", *["diamond"] * bool(shutil.which("diamond"))]:
            yield "4 proteomes", partial(cancelling, paths=few, settings=Settings(search=search, cache_gb=0))


def main(quick: bool) -> None:
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))) and psutil.LINUX:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    app, rows = Application.instance() or Application(), []
    with tempfile.TemporaryDirectory() as folder:
        Preferences.folder_override = Path(folder)
        for name, walk in walks(quick, Path(folder, "saved.paraphylo")):
            window = MainWindow()
            window.resize(1280, 720)
            timed(window, window.show)
            for row in walk(window):
                rows.append({"data": name, "platform": app.platformName()} | row)
                print(name, *row.values(), sep="\t", flush=True)
            window.close_without_asking()
            window.deleteLater()
        Preferences.folder_override = None
    write_csv("window", rows)
