"""The command that repeats a run."""

from __future__ import annotations

import shlex
import subprocess
import sys
from dataclasses import asdict

from paraphylo.model.dataset import ImportOptions
from paraphylo.model.result import Result
from paraphylo.output.destination import PROJECT_FILE
from paraphylo.settings import OF_THIS_COMPUTER, Settings, flag


def repeat_arguments(result: Result) -> list[str]:
    """Curation has no flags, so a curated run, like one on data made in memory, starts from its project."""
    if result.curation or not result.dataset.paths:
        return ["run", PROJECT_FILE, "-o", "repeat"]
    inputs = [f"./{path}" if path.startswith("-") else path for path in result.dataset.paths]
    words = ["run", *inputs, "-o", "repeat"]
    chosen = asdict(result.settings) | asdict(result.dataset.options)
    defaults = asdict(Settings()) | asdict(ImportOptions())
    for name, value in chosen.items():
        if name in OF_THIS_COMPUTER or (value == defaults[name] and name != "seed"):
            continue
        if isinstance(value, bool):
            words.append(flag(name if value else f"no_{name}"))
        elif name in ("rename", "read_as"):
            words += [word for pair in value for word in (flag(name), *pair)]
        else:
            words += [f"{flag(name)}={item}" for item in (value if isinstance(value, tuple) else [value])]
    return words


def repeat_command(result: Result) -> str:
    """Quoted for this system's shell."""
    words = ["paraphylo", *repeat_arguments(result)]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
