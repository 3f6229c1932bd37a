"""Running CBC as a child process that can be killed.

PuLP's own runner waits for ever, splits its command at spaces, and discards the bound.
"""

from __future__ import annotations

import functools
import re
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np

from paraphylo.errors import ComputeError
from paraphylo.files import scratch_folder
from paraphylo.milp.program import Answer, Program
from paraphylo.model.arrays import Floats

GRACE_SECONDS = 1.0
"""How long CBC may overrun its limit, plus a tenth of that limit, before it is killed."""

_REMEDY = "Choose HiGHS as the ILP program (--backend highs), and check that the disk is not full."
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_BOUND = re.compile(r"(?:best possible|Continuous objective value is) (-?\d[\d.]*(?:e[-+]?\d+)?)")
_LOG_PRECISION = 1e-5


@functools.cache
def find_cbc() -> tuple[str, ...] | None:
    """The command for PuLP's own CBC, or else for the one on the PATH, provided that it starts here."""
    import pulp

    for path in filter(None, (pulp.PULP_CBC_CMD.pulp_cbc_path, shutil.which("cbc"))):
        try:
            trial = subprocess.run(
                [path, "-quit"], input=b"", capture_output=True, timeout=30, creationflags=_NO_WINDOW
            )
        except (OSError, subprocess.TimeoutExpired):
            continue
        if trial.returncode == 0:
            return (path,)
    return None


def run_cbc(program: Program, seconds: float, cutoff: float | None, start: Floats | None) -> Answer:
    """Minimise `program`. Its files have plain relative names, so the temporary folder's name is harmless."""
    options = ["-sec", f"{seconds:.3f}", "-timeMode", "elapsed", "-ratio", "0"]
    if cutoff is not None:
        options += ["-cutoff", repr(cutoff)]
    try:
        with scratch_folder() as folder:
            names = _write_model(program, folder / "model.mps")
            if start is not None:
                _write_start(names, start, folder / "start.txt")
                options += ["-mips", "start.txt"]
            began = time.monotonic()
            ended = _execute(["model.mps", *options, "-solve", "-solution", "answer.txt"], folder, seconds)
            in_time = time.monotonic() - began < seconds
            log = (folder / "log.txt").read_text("ascii", "replace")
            if not ended:
                return Answer(False, None, _bound_in(log))
            return _read_answer(folder / "answer.txt", program, names, log, in_time)
    except OSError as error:
        raise ComputeError(f"The ILP program CBC failed ({error.strerror or error}).", _REMEDY) from error


def _write_model(program: Program, path: Path) -> list[str]:
    """Write the model as a minimisation, and return CBC's name for each variable (empty if unused)."""
    model = program.problem.copy()
    model.sense = 1
    if model.objective is not None:
        model.objective = program.sign * model.objective
    names = model.writeMPS(str(path), rename=True)[1]
    return [names.get(variable.name, "") for variable in program.variables]


def _write_start(names: list[str], values: Floats, path: Path) -> None:
    lines = [f"{i} {name} {float(values[i])!r} 0\n" for i, name in enumerate(names) if name]
    path.write_text("Stopped on time - objective value 0\n" + "".join(lines), "ascii")


def _execute(arguments: list[str], folder: Path, seconds: float) -> bool:
    """Run CBC in `folder`. False if it had to be killed."""
    with (folder / "log.txt").open("wb") as log:
        try:
            code = subprocess.run(
                [*(find_cbc() or ("cbc",)), *arguments],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                timeout=1.1 * seconds + GRACE_SECONDS,
                creationflags=_NO_WINDOW,
            ).returncode
        except subprocess.TimeoutExpired:
            return False
    if code:
        raise ComputeError(f"The ILP program CBC crashed (exit code {code}).", _REMEDY)
    return True


def _read_answer(path: Path, program: Program, names: list[str], log: str, in_time: bool) -> Answer:
    try:
        headline, *lines = path.read_text("ascii").splitlines()
        # A value that breaks its bounds is marked with a leading "**", so count from the end.
        listed = {fields[-3]: float(fields[-2]) for fields in map(str.split, lines) if fields}
    except (FileNotFoundError, ValueError, IndexError) as error:
        raise ComputeError("The ILP program CBC ended without a readable answer.", _REMEDY) from error
    if headline.startswith("Unbounded"):
        raise ValueError("The model is unbounded.")
    if headline.startswith(("Infeasible", "Integer infeasible")):
        # CBC says this too when its time runs out during preprocessing.
        return Answer(in_time)
    unlisted = np.clip(0.0, program.lower, program.upper)
    values = np.array([listed.get(name, default) for name, default in zip(names, unlisted, strict=True)])
    # For the same reason, a search that ended only after its time is not trusted to have been complete.
    return Answer(headline.startswith("Optimal") and in_time, values, _bound_in(log))


def _bound_in(log: str) -> float:
    """The last bound that CBC logged for the whole problem, lowered by what its rounding may hide."""
    found = _BOUND.findall(log)
    bound = float(found[-1]) if found else -np.inf
    return bound - _LOG_PRECISION * abs(bound) if abs(bound) < 1e30 else -np.inf
