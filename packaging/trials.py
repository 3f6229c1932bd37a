"""``trials.py NAME FOLDER``: uses the installed ParaPhylo as a user would, on whichever system this is."""

import json
import os
import random
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

import paraphylo

HERE = Path(__file__).resolve().parent
TRUE_TREE = ((("Aus", "Bus"), "Cus"), (("Dus", "Eus"), "Müllera sp"))
AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"


def write_proteomes(folder: Path) -> Path:
    """Sixty families that evolved along `TRUE_TREE`, half of them from a duplication before its root."""
    rng = random.Random(1)
    proteomes: dict[str, list[str]] = {}

    def mutated(protein: str, rate: float) -> str:
        return "".join(rng.choice(AMINO_ACIDS) if rng.random() < rate else letter for letter in protein)

    def descend(protein: str, clade: object) -> None:
        if isinstance(clade, tuple):
            for child in clade:
                descend(mutated(protein, 0.05 if isinstance(child, tuple) else 0.08), child)
        elif rng.random() < 0.9:
            proteomes.setdefault(str(clade), []).append(f"M{protein}")

    for family in range(60):
        ancestor = "".join(rng.choices(AMINO_ACIDS, k=rng.randrange(150, 300)))
        for _ in range(1 + family % 2):
            descend(mutated(ancestor, 0.15), TRUE_TREE)
    folder.mkdir(parents=True, exist_ok=True)
    for species, proteins in proteomes.items():
        records = (f">{species[0]}{number}\n{protein}\n" for number, protein in enumerate(proteins))
        (folder / f"{species}.faa").write_text("".join(records), encoding="ascii")
    return folder


def proteomes(folder: Path, program: tuple[object, ...] = (sys.executable, "-P", "-m", "paraphylo")) -> None:
    results = folder / "résultats 1"
    command = [*program, "run", write_proteomes(folder / "protéomes 1"), "-o", results]
    # The second run finds its search in the cache, and earlier results to replace.
    for _ in range(2):
        subprocess.run(list(map(str, command)), check=True)
    result = paraphylo.open_result(results / "result.paraphylo")
    tree, names = result.fit.tree, result.genes.species
    found = {"".join(sorted(names[leaf][0] for leaf in tree.leaves(node))) for node in range(len(tree))}
    expect(found >= {"AB", "ABC", "DE", "DEM"}, f"The tree has the clades {sorted(found)}.")
    expect("Müllera" in (results / "species_tree.svg").read_text(encoding="utf-8"), "No tree was drawn.")
    expect(json.loads((results / "summary.json").read_bytes())["triples_proven"], "The tree is not proven.")


def cancel(folder: Path) -> None:
    """Through the window's own worker: a process that starts further ones."""
    from PySide6.QtWidgets import QApplication, QWidget

    from paraphylo_gui.self_test import wait_until
    from paraphylo_gui.workers import Worker, running_jobs

    def analyse(progress: paraphylo.Progress) -> object:
        dataset = paraphylo.load([source])
        return paraphylo.analyse(dataset, paraphylo.Settings(threads=2, bootstrap=1000), progress=progress)

    def descendants() -> dict[psutil.Process, tuple[str, ...]]:
        commands = {}
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error, OSError):
                commands[process] = tuple(process.cmdline())
        # Wine starts its desktop as a child of the first program that needs one.
        return {process: command for process, command in commands.items() if "/desktop" not in command}

    def workers() -> int:
        """Each names its own folder. On Windows, it also comes with a console's process and a launcher."""
        return len({command[-1] for command in descendants().values() if "paraphylo.jobs.child" in command})

    _application, owner, source = QApplication([]), QWidget(), write_proteomes(folder / "protéomes 1")
    worker, stages, ended = Worker(owner), [], []
    worker.progressed.connect(lambda update: update.stage in stages or stages.append(update.stage))
    for count in (1, 3, 6):
        os.environ["PARAPHYLO_HOME"] = str(folder / f"home {count}")
        stages.clear()
        worker.start(analyse, ended.append, ended.append)
        wait_until(lambda count=count: ended or (len(stages) >= count and workers() > 1))
        expect(not ended, f"The run ended before it could be cancelled: {ended}")
        started, began = descendants(), time.monotonic()
        worker.cancel()
        wait_until(lambda: not running_jobs())
        print(f"{stages[-1]}: {len(started)} processes cancelled in {time.monotonic() - began:.2f} s")
        left = psutil.wait_procs(started, timeout=30)[1]
        expect(not left, f"These were left running: {[started[process] for process in left]}")


def window(folder: Path, program: tuple[object, ...] = ()) -> None:
    """Starts it as a double-click does."""
    windowless = Path(sys.executable).with_name("pythonw.exe") if os.name == "nt" else sys.executable
    program = program or (windowless, "-P", "-m", "paraphylo_gui")
    home, shots = folder / "home of the window", folder / "écrans 1"
    code = subprocess.call(
        list(map(str, [*program, "--self-test", shots])),
        env=os.environ | {"PARAPHYLO_HOME": str(home)},
        creationflags=getattr(subprocess, "DETACHED_PROCESS", 0),
    )
    log = (home / "log" / "paraphylo.log").read_text(encoding="utf-8")
    expect(code == 0, f"The self-test ended with code {code}.\n{log}")
    # What is printed goes to the log only where there is no console.
    expect(os.name != "nt" or "Self-test passed." in log, "The window had a console.")
    expect("Exemplaria" in (shots / "species_tree.svg").read_text(encoding="utf-8"), "No tree was drawn.")


def frozen(folder: Path) -> None:
    subprocess.run([sys.executable, HERE / "build.py", "--no-installer"], check=True)
    app(folder)


def app(folder: Path) -> None:
    """The frozen app that is in `dist/`."""
    inside = "ParaPhylo.app/Contents/MacOS" if sys.platform == "darwin" else "ParaPhylo"
    programs, folder = HERE.parent / "dist" / inside, folder / "frozen"
    os.environ.pop("NUMBA_CACHE_DIR", None)
    os.environ["PARAPHYLO_HOME"] = str(folder / "home")
    if os.name == "nt":
        # It has to bring all its libraries, and not find them beside this Python.
        os.environ["PATH"] = os.path.expandvars(r"%SystemRoot%\System32")
    proteomes(folder, (programs / "paraphylo",))
    window(folder, (programs / "paraphylo-gui",))
    compiled = sorted(path.name for path in folder.rglob("*.kernel"))
    expect(not compiled, f"The frozen app had to compile {compiled}.")


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        sys.exit(otherwise)


if __name__ == "__main__":
    trials = {trial.__name__: trial for trial in (proteomes, cancel, window, frozen, app)}
    trials[sys.argv[1]](Path(sys.argv[2]).resolve())
