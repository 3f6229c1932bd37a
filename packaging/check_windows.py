#!/usr/bin/env python3
"""The check before a release, with Windows' own Python and wheels: natively, or on Linux through Wine.

The checkout is installed in a path with spaces and non-ASCII letters. Linux needs `wine` and `micromamba`.
What is downloaded and compiled is kept for the next time.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
STEPS = {
    "proteomes": "the command line finds the true tree of made-up proteomes",
    "cancel": "Cancel ends a run and all its processes",
    "window": "the self-test passes under pythonw.exe, with no console",
    "tests": "the test suite",
    "frozen": "the frozen app builds, compiles nothing, and passes its self-test with no console",
}
NATIVE = sys.platform == "win32"
PYTHON = "3.11"
WINE_QT = "6.8.3"
"""Later versions need libraries that Wine 8 lacks."""


class Windows:
    """A Python for Windows with the locked dependencies, kept in `folder`."""

    def __init__(self, folder: Path):
        self.folder = folder
        self.place = folder / "Données de Müller 株"
        self.checkout, self.prefix = self.place / "ParaPhylo", self.place / "Python"
        self.python = self.prefix / ("Scripts/python.exe" if NATIVE else "python.exe")
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        self.variables |= {
            "PARAPHYLO_HOME": self.path(self.place / "work" / "home"),
            "NUMBA_CACHE_DIR": self.path(self.place / "kernels"),
            "QT_QPA_PLATFORM": "offscreen",
            "QT_QPA_FONTDIR": os.path.expandvars(r"%SystemRoot%\Fonts"),
        }
        if not NATIVE:
            self.variables |= {
                "LC_ALL": "C.UTF-8",
                "WINEPREFIX": str(folder / "wine"),
                "WINEDEBUG": "-all",
                # Wine's own ucrtbase lacks functions that NumPy needs, so take the one that came with Python.
                "WINEDLLOVERRIDES": "mscoree=;mshtml=;ucrtbase=n,b;winedbg.exe=d;winemenubuilder.exe=d",
                "WINEPATH": self.path(self.prefix / "Library" / "bin"),
                # Wine drops Qt's variables unless they begin with WINE.
                "WINEQT_QPA_PLATFORM": "offscreen",
                "WINEQT_QPA_FONTDIR": self.path(Path("/usr/share/fonts/truetype/dejavu")),
            }
            # As the frozen app's kernels are compiled, so that all steps share them.
            if b" avx2 " in Path("/proc/cpuinfo").read_bytes():
                self.variables |= {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": "+avx2"}

    @staticmethod
    def path(path: Path) -> str:
        return str(path) if NATIVE else "Z:" + str(path).replace("/", "\\")

    def set_up(self) -> None:
        shutil.rmtree(self.place / "work", ignore_errors=True)
        (self.place / "work").mkdir(parents=True)
        # Tests count on having to compile the kernels that they make up.
        for kernel in self.place.glob("kernels/*.kernel"):
            if not any(ROOT.glob(f"solver/paraphylo/{kernel.name.split('.')[0]}*")):
                kernel.unlink()
        if NATIVE:
            self._uv("venv", "--allow-existing", "--python", sys.executable, self.prefix)
        else:
            self._set_up_wine()
        self._copy_checkout()
        versions = (ROOT / "packaging" / "requirements-dev.lock").read_text(encoding="utf-8")
        target = ["--python", self.python]
        if not NATIVE:
            versions = re.sub(r"(?m)^(pyside6-essentials|shiboken6)==\S+", rf"\1=={WINE_QT}", versions)
            target = ["--python", sys.executable, "--target", self.prefix / "Lib" / "site-packages"]
            target += ["--python-platform", "windows", "--python-version", PYTHON]
        (self.folder / "versions.txt").write_text(versions, encoding="utf-8")
        wanted = ["--constraint", "versions.txt", f"paraphylo[dev,freeze] @ {self.checkout.as_uri()}"]
        self._uv("pip", "install", *target, "--reinstall-package", "paraphylo", *wanted)

    def run(self, *arguments: object) -> bool:
        command = [*([] if NATIVE else ["wine"]), str(self.python), *map(str, arguments)]
        # Under Wine, Python cannot start with a stream that is a file or a socket; pipes always do.
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        process = subprocess.Popen(command, cwd=self.checkout, env=self.variables, bufsize=0, **pipes)

        def relay() -> None:
            while printed := process.stdout.read(65536):
                print(printed.decode("ascii", "replace").replace("\ufffd", "?"), end="", flush=True)

        # Wine's own services may keep the pipe open long after the program has ended.
        reader = threading.Thread(target=relay, daemon=True)
        reader.start()
        process.wait()
        reader.join(10)
        return process.returncode == 0

    def _set_up_wine(self) -> None:
        if missing := [program for program in ("wine", "micromamba") if not shutil.which(program)]:
            sys.exit(f"Install {' and '.join(missing)}, then run this again.")
        if not self.python.exists():
            plain = self.folder / "python"
            create = ["micromamba", "create", "--yes", "--quiet", "--prefix", plain, "--platform", "win-64"]
            subprocess.run([*create, "--channel", "conda-forge", f"python={PYTHON}"], check=True)
            plain.rename(self.prefix)
        if not (ready := self.folder / "wine" / "ready").exists():
            for command in (["wineboot", "--init"], ["wine", "winecfg", "-v", "win10"]):
                subprocess.run(command, env=self.variables, check=True)
            ready.touch()
        # The frozen app counts on the system's copy, as every Windows has one.
        system = self.folder / "wine" / "drive_c" / "windows" / "system32"
        (system / "ucrtbase.dll").unlink(missing_ok=True)
        shutil.copy(self.prefix / "ucrtbase.dll", system)

    def _copy_checkout(self) -> None:
        shutil.rmtree(self.checkout, ignore_errors=True)
        listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
        for name in subprocess.check_output(listing, cwd=ROOT, encoding="utf-8").split("\0"):
            if (ROOT / name).is_file():
                (self.checkout / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(ROOT / name, self.checkout / name)

    def _uv(self, *arguments: object) -> None:
        """Unlike pip, uv can choose the dependencies as another system would."""
        programs = self.folder / "tools" / ("Scripts" if NATIVE else "bin")
        if not shutil.which("uv", path=programs):
            subprocess.run([sys.executable, "-m", "venv", programs.parent], check=True)
            subprocess.run([programs / "python", "-m", "pip", "install", "--quiet", "uv"], check=True)
        subprocess.run(
            [programs / "uv", "--quiet", "--system-certs", *arguments], check=True, cwd=self.folder
        )


def main() -> int:
    listed = "\n".join(f"  {name:<11}{purpose}" for name, purpose in STEPS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"steps:\n{listed}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--step", action="append", choices=STEPS, help="only this one (repeatable)")
    # Short on Windows, where a path may have 260 characters.
    default = Path(tempfile.gettempdir()) if NATIVE else Path.home() / ".cache"
    parser.add_argument("--folder", type=Path, default=default / "paraphylo-check", help="where all is kept")
    parser.add_argument("pytest", nargs="*", metavar="-- ARG", help="for pytest, in place of the whole suite")
    options = parser.parse_args()

    windows = Windows(options.folder.resolve())
    windows.set_up()
    outcomes = []
    for step in options.step or STEPS:
        print(f"\n== {step}: {STEPS[step]}", flush=True)
        began = time.monotonic()
        if step == "tests":
            whole = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
            temporary = f"--basetemp={windows.path(windows.place / 'work' / 'tests')}"
            passed = windows.run("-m", "pytest", "-q", "--tb=short", temporary, *(options.pytest or whole))
        else:
            passed = windows.run("packaging/trials.py", step, windows.path(windows.place / "work"))
        outcomes.append((step, passed, time.monotonic() - began))
    print()
    for step, passed, seconds in outcomes:
        print(f"{step:<11}{'passed' if passed else 'FAILED'}{seconds:6.0f} s")
    return 0 if all(passed for _, passed, _ in outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
