"""What the benchmarks share: where data and results are, a meter, and CSV output.

A benchmark is a module of this package with ``main(quick: bool) -> None``.
"""

import csv
import os
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from paraphylo.files import atomic_path

DATA = Path(os.environ.get("PARAPHYLO_DATA", Path(__file__).parents[2] / "shared" / "data"))
OUT = Path(__file__).parent / "out"


@dataclass
class Usage:
    """Wall seconds, processor seconds and peak resident megabytes, of this process and all it starts."""

    wall: float = 0.0
    cpu: float = 0.0
    peak_mb: float = 0.0


@contextmanager
def measured(own_memory: bool = True) -> Iterator[Usage]:
    """Measure the block. A child's processor time counts once it has ended, so close workers inside."""
    usage, finished, me = Usage(), threading.Event(), psutil.Process()

    def watch() -> None:
        while True:
            with suppress(psutil.Error):
                processes = [me] * own_memory + me.children(recursive=True)
                resident = sum(process.memory_info().rss for process in processes)
                usage.peak_mb = max(usage.peak_mb, resident / 1e6)
            if finished.wait(0.25):
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    try:
        yield usage
    finally:
        usage.wall, usage.cpu = time.perf_counter() - wall, sum(os.times()[:4]) - cpu
        finished.set()
        watcher.join()


def write_csv(name: str, rows: Sequence[Mapping[str, object]]) -> None:
    """Write ``out/NAME.csv`` and print it."""
    OUT.mkdir(exist_ok=True)
    path = OUT / f"{name}.csv"
    with atomic_path(path) as draft, draft.open("w", newline="", encoding="utf-8") as handle:
        writer = csv.DictWriter(handle, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        for row in rows:
            writer.writerow({k: f"{v:.6g}" if isinstance(v, float) else v for k, v in row.items()})
    print(f"{path.name}\n{path.read_text(encoding='utf-8')}", flush=True)
