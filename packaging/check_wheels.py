#!/usr/bin/env python3
"""Check that `start.py` finds a wheel of every dependency on each system and Python that it accepts.

Needs uv. For each, it prints whether the locked versions serve or the ranges of pyproject.toml have to.
"""

import os
import shutil
import subprocess
import sys

from start import LOCK, ROOT, usable_pythons

# Each with uv's name for it, and what Python says of it.
SYSTEMS = {
    "Windows x64": ("x86_64-pc-windows-msvc", "win32", "AMD64"),
    "macOS 13, Intel": ("x86_64-apple-darwin", "darwin", "x86_64"),
    "macOS 15, Intel": ("x86_64-apple-darwin", "darwin", "x86_64"),
    "macOS 13, Apple Silicon": ("aarch64-apple-darwin", "darwin", "arm64"),
    "macOS 14, Apple Silicon": ("aarch64-apple-darwin", "darwin", "arm64"),
    "Linux x86-64, glibc 2.34": ("x86_64-manylinux_2_34", "linux", "x86_64"),
    "Linux x86-64, glibc 2.28": ("x86_64-manylinux_2_28", "linux", "x86_64"),
}


def objection(name: str, python: str, *options: object) -> str:
    """Why uv cannot choose the versions; empty if it can."""
    command = ["uv", "pip", "compile", "pyproject.toml", "--extra=dev", "--only-binary=:all:", *options]
    command += ["--system-certs", "--prerelease=disallow"]
    command += ["--python-version", python, "--python-platform", SYSTEMS[name][0]]
    macos = {"MACOSX_DEPLOYMENT_TARGET": f"{name[6:8]}.0"} if name.startswith("macOS") else {}
    done = subprocess.run(command, cwd=ROOT, env=os.environ | macos, capture_output=True, text=True)
    return (done.stderr or "uv failed.") if done.returncode else ""


def source(name: str, python: str) -> str:
    if not objection(name, python, "--constraint", LOCK.relative_to(ROOT)):
        return "lock"
    if reason := objection(name, python):
        print(f"{name}, Python {python}:\n{reason}", file=sys.stderr)
    return "NONE" if reason else "ranges"


if __name__ == "__main__":
    if not shutil.which("uv"):
        sys.exit("Install uv (pip install uv), then run this again.")
    found = []
    for name, (target, system, machine) in SYSTEMS.items():
        pythons = usable_pythons(system, machine, "2.28" if target.endswith("2_28") else "2.34")
        row = {python: source(name, python) for python in pythons}
        print(f"{name:<26}", *(f"{python} {served:<7}" for python, served in row.items()), flush=True)
        found += row.values()
    sys.exit("NONE" in found)
