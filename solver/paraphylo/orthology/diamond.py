"""The search by DIAMOND (Buchfink, Reuter and Drost 2021), all against all in one run."""

from __future__ import annotations

import os
import queue
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from paraphylo.errors import ComputeError, InputError
from paraphylo.files import writing_to
from paraphylo.jobs.workers import Workers
from paraphylo.orthology.proteomes import ALIGNMENT, Alignments, Pair, Proteome, batches, split_by
from paraphylo.orthology.statistics import REFERENCE_LETTERS, WEAKEST_EVALUE
from paraphylo.progress import Progress
from paraphylo.settings import Settings

BLOCK_LETTERS = 24_000_000
"""Larger inputs take several runs, which bounds both the memory and the work that a cancel loses."""

_COLUMNS = ("qseqid", "sseqid", "score", "nident", "length", "qstart", "qend", "sstart", "send")
# With a fixed database size, no target limit and no ranking, the hits between two proteomes do not depend
# on what else is in the run.
_OPTIONS = (
    *("--sensitive", "--max-target-seqs", "0", "--no-ranking", "--algo", "0", "--index-chunks", "1"),
    *("--evalue", str(WEAKEST_EVALUE), "--dbsize", str(REFERENCE_LETTERS), "--outfmt", "6", *_COLUMNS),
)
_SHAPE = re.compile(r"shape (\d+)/(\d+)")
_SYSTEM = ("/opt/homebrew", "/usr/local", "/opt/local", "/home/linuxbrew/.linuxbrew")
_CONDAS = ("miniforge3", "mambaforge", "miniconda3", "anaconda3", "micromamba")
_CASKS = ("miniforge", "miniconda")
_SEEDING_SHARE = 0.7
_LINES_AT_ONCE = 100_000
_REMEDY = "Install DIAMOND 2.1 or later, or choose the built-in search (--search builtin)."


def find_diamond(settings: Settings) -> str | None:
    """The program that the settings name, or else one on the PATH or in a usual folder, or None."""
    if not settings.diamond:
        return shutil.which("diamond") or shutil.which("diamond", path=os.pathsep.join(_usual_folders()))
    named = Path(settings.diamond).expanduser()
    return shutil.which("diamond", path=named) if named.is_dir() else shutil.which(str(named))


def _usual_folders() -> list[str]:
    """Where Homebrew, MacPorts and conda put programs. An app started from Finder has none on its PATH."""
    prefixes = [Path(prefix) for prefix in (sys.prefix, *_SYSTEM)]
    with suppress(OSError, RuntimeError):
        home = Path.home()
        condas = [parent / name for parent in (home, home / "opt", Path("/opt")) for name in _CONDAS]
        condas += [Path(brew, "Caskroom", cask, "base") for brew in _SYSTEM[:2] for cask in _CASKS]
        prefixes += [*condas, home / ".pixi"]
        for conda in (*condas, home / ".conda"):
            prefixes += sorted(conda.glob("envs/*"))
    return [str(prefix / "bin") for prefix in prefixes]


@dataclass(frozen=True)
class _Block:
    """One run: every query proteome against every target proteome."""

    queries: tuple[Proteome, ...]
    targets: tuple[Proteome, ...]

    @property
    def cost(self) -> float:
        """The time goes into homologs, and two proteomes have about as many as the smaller has proteins."""
        return sum(min(query.letters, target.letters) for query in self.queries for target in self.targets)


class DiamondSearch:
    """Runs `program` on this computer with all the workers' cores, or else `remote`, a block per worker."""

    symmetric = False

    def __init__(self, program: str, remote: bool = False):
        self._program, self._remote = program, remote
        self.name = f"DIAMOND {_version(program)}"
        self.key = " ".join([self.name, *_OPTIONS])

    def search(
        self, proteomes: Sequence[Proteome], pairs: Sequence[Pair], workers: Workers, progress: Progress
    ) -> Generator[tuple[Pair, Alignments], None, None]:
        plan = plan_blocks(proteomes, pairs)
        blocks = [_Block(*(tuple(proteomes[i] for i in side) for side in sides)) for sides in plan]
        progress.stage("Comparing proteins with DIAMOND", sum(block.cost for block in blocks))
        with closing(self._run(blocks, workers, progress)) as finished:
            for position, table in finished:
                (queries, targets), block = plan[position], blocks[position]
                rows = split_by(table, "query", [len(query) for query in block.queries])
                sizes = [len(target) for target in block.targets]
                for query, row in zip(queries, rows, strict=True):
                    for target, part in zip(targets, split_by(row, "target", sizes), strict=True):
                        yield (query, target), part

    def _run(
        self, blocks: Sequence[_Block], workers: Workers, progress: Progress
    ) -> Generator[tuple[int, Alignments], None, None]:
        if not self._remote:
            for position, block in enumerate(blocks):
                yield position, _search_block(self._program, workers.count, block, progress)
            return
        job = partial(_search_remotely, self._program, self.name)
        for position, table in workers.completed(job, blocks, progress):
            yield position, table
            progress.advance(blocks[position].cost)


def plan_blocks(proteomes: Sequence[Proteome], pairs: Iterable[Pair]) -> list[tuple[list[int], list[int]]]:
    """Cover exactly `pairs` with few (queries, targets) blocks: one at first, two when species are added."""
    targets_of = defaultdict(list)
    for query, target in sorted(pairs):
        targets_of[query].append(target)
    queries_of = defaultdict(list)
    for query, targets in targets_of.items():
        queries_of[tuple(targets)].append(query)

    def cut(side: Sequence[int]) -> list[list[int]]:
        return [list(side[run]) for run in batches([proteomes[i].letters for i in side], BLOCK_LETTERS)]

    return [(q, t) for targets, queries in queries_of.items() for q in cut(queries) for t in cut(targets)]


def _version(program: str) -> str:
    lines: list[str] = []
    _execute([program, "version"], None, Progress(), lines.append)
    found = re.search(r"diamond version ((\d+)\.(\d+)\S*)", "".join(lines))
    if not found:
        raise InputError("This program is not DIAMOND.", _REMEDY, program)
    if (int(found[2]), int(found[3])) < (2, 1):
        raise InputError(f"DIAMOND {found[1]} is too old.", _REMEDY, program)
    return found[1]


def _search_remotely(program: str, name: str, block: _Block) -> Alignments:
    here = shutil.which(program) or shutil.which("diamond")
    if not here or f"DIAMOND {_version(here)}" != name:
        raise ComputeError(
            f"A worker of the cluster lacks {name}.",
            "Install that version on every worker, or choose the built-in search (--search builtin).",
        )
    return _search_block(here, 1, block, Progress())


def _search_block(program: str, threads: int, block: _Block, progress: Progress) -> Alignments:
    reported = 0.0

    def follow(line: str) -> None:
        nonlocal reported
        if shape := _SHAPE.search(line):
            share = max(reported, _SEEDING_SHARE * int(shape[1]) / int(shape[2]))
            progress.advance((share - reported) * block.cost)
            reported = share

    # DIAMOND gets only relative names, so the folder's own name may hold any character.
    command = [str(Path(program).absolute()), "blastp", "--threads", str(threads), "--ignore-warnings"]
    command += ["--query", "queries.faa", "--db", "targets.faa", "--out", "hits.tsv", *_OPTIONS]
    with writing_to(tempfile.gettempdir()), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        _write_fasta(folder / "queries.faa", block.queries, progress)
        _write_fasta(folder / "targets.faa", block.targets, progress)
        _execute(command, folder, progress, follow)
        try:
            table = _read_hits(folder / "hits.tsv", block, progress)
        except (OSError, ValueError, IndexError) as error:
            raise ComputeError(f"DIAMOND's output cannot be read ({error}).", _REMEDY, program) from error
    progress.advance((1 - reported) * block.cost)
    return table


def _write_fasta(path: Path, proteomes: Sequence[Proteome], progress: Progress) -> None:
    first = 0
    with path.open("w", encoding="ascii", newline="\n") as handle:
        for proteome in proteomes:
            handle.writelines(f">{i}\n{sequence}\n" for i, sequence in enumerate(proteome.sequences, first))
            first += len(proteome)
            progress.check()


def _read_hits(path: Path, block: _Block, progress: Progress) -> Alignments:
    query_lengths = np.concatenate([query.lengths for query in block.queries])
    target_lengths = np.concatenate([target.lengths for target in block.targets])
    tables = [np.empty(0, ALIGNMENT)]
    with path.open(encoding="ascii") as handle:
        while lines := list(islice(handle, _LINES_AT_ONCE)):
            column = dict(zip(_COLUMNS, np.loadtxt(lines, np.int64, ndmin=2).T, strict=True))
            table = np.empty(len(lines), ALIGNMENT)
            table["query"], table["target"] = column["qseqid"], column["sseqid"]
            table["score"], table["identity"] = column["score"], column["nident"] / column["length"]
            table["query_coverage"] = (column["qend"] - column["qstart"] + 1) / query_lengths[table["query"]]
            table["target_coverage"] = (column["send"] - column["sstart"] + 1) / target_lengths[
                table["target"]
            ]
            tables.append(table)
            progress.check()
    return np.concatenate(tables)


def _execute(
    command: list[str], folder: Path | None, progress: Progress, follow: Callable[[str], None]
) -> None:
    """Run DIAMOND and pass each line of its log to `follow`. It is killed if anything raises."""
    try:
        process = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            # Started from the window, a console program would open a console on Windows.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise ComputeError(f"DIAMOND does not start ({error.strerror}).", _REMEDY, command[0]) from error
    lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
    last: deque[str] = deque(maxlen=2)
    threading.Thread(target=_forward, args=(process, lines), daemon=True).start()
    try:
        while True:
            progress.advance(0)
            with suppress(queue.Empty):
                if (line := lines.get(timeout=0.05)) is None:
                    break
                last.append(line.strip())
                follow(line)
        if status := process.wait():
            raise ComputeError(
                f"DIAMOND stopped with status {status}: {' '.join(last) or 'no message'}",
                "Check the free memory and disk space, or choose the built-in search (--search builtin).",
            )
    finally:
        process.kill()
        process.wait()


def _forward(process: subprocess.Popen[str], lines: queue.SimpleQueue[str | None]) -> None:
    assert process.stdout is not None
    with process.stdout:
        for line in process.stdout:
            lines.put(line)
    lines.put(None)
