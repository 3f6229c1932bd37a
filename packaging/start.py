#!/usr/bin/env python3
"""Set up ParaPhylo in `.venv` if needed, then start it or check it. Needs only Python 3.11 to 3.14.

python3 packaging/start.py [FILE...]      open the window; with no display, print the tree
python3 packaging/start.py test [ARG...]  run the tests; the arguments go to pytest
python3 packaging/start.py lint           run ruff, mypy and the import rules
python3 packaging/start.py libraries      as root on Linux, install the system libraries that Qt needs
"""

import ctypes
import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
LOCK = ROOT / "packaging" / "requirements-dev.lock"

# The libraries that Qt loads from the system, with their packages for apt-get and for dnf.
QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl"),
    "libGL.so.1": ("libgl1", "libglvnd-glx"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
}


def call(program: str, *arguments: object, cwd: "Path | None" = None) -> int:
    return subprocess.call([str(PROGRAMS / program), *map(str, arguments)], cwd=cwd)


def usable_pythons(system: str, machine: str, glibc: str) -> "list[str]":
    """The versions for which every dependency has a wheel, oldest first. `check_wheels.py` tests that."""
    intel_mac = system == "darwin" and machine == "x86_64"
    old_linux = system == "linux" and glibc.startswith("2.") and int(glibc.split(".")[1]) < 34
    return ["3.11", "3.12", "3.13"] + ([] if intel_mac or old_linux else ["3.14"])


def find_python() -> "list[str]":
    """The command for this Python if it will do, or else for another one on this computer."""
    usable = usable_pythons(sys.platform, platform.machine(), platform.libc_ver()[1])
    own = f"{sys.version_info.major}.{sys.version_info.minor}"
    if own in usable:
        return [sys.executable]
    for version in reversed(usable):
        command = ["py", f"-{version}"] if os.name == "nt" else [f"python{version}"]
        if shutil.which(command[0]) and not subprocess.run([*command, "-V"], capture_output=True).returncode:
            return command
    sys.exit(
        f"ParaPhylo needs Python {usable[0]} to {usable[-1]} on this computer, and this is {own}. "
        f"Install Python {usable[-1]} from https://www.python.org/downloads/ and run this again."
    )


def install(development: bool) -> None:
    """Install the locked versions, unless `.venv` already has those that the checkout asks for."""
    wanted = hashlib.sha256(LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT))
    stamp = ENVIRONMENT / f"installed-{'dev' if development else 'app'}"
    if stamp.is_file() and stamp.read_text() == wanted.hexdigest():
        return
    # An environment in which the installation failed may be from a Python that would not do.
    installed = any((folder / "numba").is_dir() for folder in package_folders())
    if not (installed and shutil.which("pip", path=PROGRAMS)):
        create_environment(find_python())
    print(f"Installing ParaPhylo and its dependencies in {ENVIRONMENT} ...", flush=True)
    # Wheels only: building Numba or Qt takes hours, and fails without a compiler.
    pip = [str(PROGRAMS / "python"), "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
    pip += ["--editable", ".[dev]" if development else "."]
    if subprocess.run([*pip, "-c", str(LOCK.relative_to(ROOT))], cwd=ROOT, capture_output=True).returncode:
        print("The locked versions are not all to be had here, so the newest that fit are taken.", flush=True)
        if subprocess.call(pip, cwd=ROOT):
            sys.exit(
                "The dependencies could not be installed; see pip's messages above. Check the connection. If "
                "a package has no version for this computer, run this with Python 3.12 (on Windows, for x64)."
            )
    point_at_checkout()
    stamp.write_text(wanted.hexdigest())


def create_environment(python: "list[str]") -> None:
    create = [*python, "-m", "venv", "--clear", str(ENVIRONMENT)]
    if subprocess.call(create) and sys.platform == "linux":
        # Debian and Ubuntu ship Python without the part that puts pip into an environment.
        install_system_packages([(f"{Path(shutil.which(python[0])).resolve().name}-venv", "python3-pip")])
        subprocess.call(create)
    if not shutil.which("pip", path=PROGRAMS):
        sys.exit("Python could not create an environment; see the messages above.")


def package_folders() -> "list[Path]":
    return [*ENVIRONMENT.glob("Lib/site-packages"), *ENVIRONMENT.glob("lib/python*/site-packages")]


def point_at_checkout() -> None:
    """By relative paths: on Windows, older Pythons misread a `.pth` file that names a folder like Müller."""
    for packages in package_folders():
        for pointer in packages.glob("*paraphylo.pth"):
            folders = (os.path.relpath(folder, pointer.parent) for folder in (ROOT / "solver", ROOT))
            pointer.write_text("".join(f"{folder}\n" for folder in folders), encoding="ascii")


def install_qt_libraries() -> None:
    if sys.platform != "linux":
        return
    if missing := [packages for library, packages in QT_LIBRARIES.items() if not loads(library)]:
        install_system_packages([*missing, ("fonts-dejavu-core", "dejavu-sans-fonts")])


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_system_packages(packages: "list[tuple[str, str]]") -> None:
    """Install them if we are root; otherwise stop with the line to run."""
    apt, dnf = (sorted(set(names)) for names in zip(*packages))  # noqa: B905
    if shutil.which("apt-get"):
        steps = [["apt-get", "update", "-qq"], ["apt-get", "install", "-y", "--no-install-recommends", *apt]]
    elif shutil.which("dnf"):
        steps = [["dnf", "install", "-y", *dnf]]
    else:
        sys.exit(
            f"Install your system's equivalents of these Debian packages, then run again: {' '.join(apt)}"
        )
    quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    if os.geteuid() != 0 or any(subprocess.call(step, env=quiet) for step in steps):
        line = " && ".join(" ".join(["sudo", *step]) for step in steps)
        sys.exit(
            f"Some system packages are missing. Install them with this line, then run again:\n\n  {line}"
        )


def start(files: "list[str]") -> int:
    inputs = files or ["--example"]
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        install(development=False)
        print("There is no display, so the analysis runs on the command line.", flush=True)
        return call("python", "-m", "paraphylo", "run", *inputs, "-o", tempfile.mkdtemp(prefix="results-"))
    install(development=False)
    install_qt_libraries()
    return call("python", "-m", "paraphylo_gui", *inputs)


def test(arguments: "list[str]") -> int:
    install(development=True)
    install_qt_libraries()
    parallel = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
    return call("python", "-m", "pytest", *(arguments or ["-q", *parallel]), cwd=ROOT)


def lint() -> int:
    install(development=True)
    # One platform for mypy, so that its verdict is the same everywhere.
    checks = [
        ("ruff", "check"),
        ("ruff", "format", "--check"),
        ("mypy", "--platform=linux"),
        ("lint-imports",),
    ]
    return max(call(*check, cwd=ROOT) for check in checks)


def main(arguments: "list[str]") -> int:
    if arguments == ["libraries"]:
        install_qt_libraries()
        return 0
    if arguments[:1] == ["test"]:
        return test(arguments[1:])
    return lint() if arguments == ["lint"] else start(arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
