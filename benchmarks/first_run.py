"""The example on the command line: its first run after installing, against later ones.

The frozen app is measured too if `packaging/build.py` has left it in `dist/`.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Usage, measured, write_csv

DIST = Path(__file__).parents[1] / "dist"


def main(quick: bool) -> None:
    programs = {"installed": [sys.executable, "-m", "paraphylo"]}
    for folder in ("ParaPhylo.app/Contents/MacOS", "ParaPhylo"):
        if frozen := shutil.which("paraphylo", path=DIST / folder):
            programs.setdefault("frozen", [frozen])
    write_csv(
        "first_run", [{"program": name} | _runs(programs[name], 1 if quick else 3) for name in programs]
    )


def _runs(program: list[str], repeats: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        variables = os.environ | {"PARAPHYLO_HOME": folder, "NUMBA_CACHE_DIR": str(Path(folder, "kernels"))}

        def run() -> Usage:
            command = [*program, "run", "--example", "-o", Path(folder, "results")]
            with measured() as usage:
                subprocess.run(command, check=True, env=variables, capture_output=True)
            return usage

        first = run()
        compiled = len(list(Path(folder).rglob("*.kernel")))
        later = [run() for _ in range(repeats)]
    wall = statistics.median(usage.wall for usage in later)
    return {
        "kernels_compiled": compiled,
        "first_s": first.wall,
        "later_s": wall,
        "ratio": first.wall / wall,
        "first_cpu_s": first.cpu,
        "later_cpu_s": statistics.median(usage.cpu for usage in later),
        "first_peak_mb": first.peak_mb,
    }
