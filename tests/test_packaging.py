"""`start.py` on computers that this one is not, and the files that have to agree with pyproject.toml."""

import ast
import re
import runpy
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import paraphylo

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
REQUIRED = [*map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["cluster"])]


@pytest.fixture
def start(tmp_path):
    """The names of start.py, with its checkout moved to an empty folder and its commands only noted."""
    names = runpy.run_path(str(ROOT / "packaging" / "start.py"))["install"].__globals__
    root = tmp_path / "Müller 株"
    (root / ".venv").mkdir(parents=True)
    for name in ("pyproject.toml", "lock"):
        (root / name).touch()
    names.update(ROOT=root, ENVIRONMENT=root / ".venv", PROGRAMS=root / ".venv" / "bin", LOCK=root / "lock")
    return names


def computer(start, system, machine, minor, programs=(), fails=lambda command: False):
    commands = []

    def call(command, **_):
        commands.append(command)
        return int(fails(command))

    version = SimpleNamespace(major=3, minor=minor)
    start["sys"] = SimpleNamespace(platform=system, version_info=version, executable="own", exit=sys.exit)
    start["platform"] = SimpleNamespace(machine=lambda: machine, libc_ver=lambda: ("glibc", "2.28"))
    start["shutil"] = SimpleNamespace(which=lambda name, path=None: name == "pip" or name in programs)
    start["subprocess"] = SimpleNamespace(
        call=call, run=lambda command, **_: subprocess.CompletedProcess(command, call(command))
    )
    return commands


@pytest.mark.parametrize(
    ("system", "machine", "minor", "advised"),
    [
        ("win32", "AMD64", 15, "3.14"),
        ("darwin", "arm64", 9, "3.14"),
        ("darwin", "x86_64", 14, "3.13"),
        ("linux", "x86_64", 14, "3.13"),
    ],
)
def test_a_python_without_wheels_is_refused_at_once(start, system, machine, minor, advised):
    commands = computer(start, system, machine, minor)
    with pytest.raises(SystemExit, match=f"this is 3.{minor}. Install Python {advised}"):
        start["install"](False)
    assert not commands


def test_another_python_is_taken_if_one_will_do(start):
    commands = computer(
        start, "darwin", "arm64", 15, ["python3.12", "py"], lambda c: c[1] in ("-3.13", "-3.14")
    )
    start["install"](False)
    (create,) = [command for command in commands if "venv" in command]
    assert "3.12" in " ".join(create[:2])


def test_where_the_lock_cannot_serve_the_ranges_do_and_nothing_is_built(start):
    commands = computer(start, "darwin", "x86_64", 13, fails=lambda command: "-c" in command)
    for _ in range(2):
        start["install"](False)
    installs = [command for command in commands if "install" in command]
    assert ["-c" in command for command in installs] == [True, False]
    assert all("--only-binary=:all:" in command for command in installs)


def test_the_checkout_is_found_whatever_encoding_python_reads_its_pointer_in(start):
    packages = start["ENVIRONMENT"] / "Lib" / "site-packages"
    packages.mkdir(parents=True)
    (packages / "_paraphylo.pth").write_text(str(start["ROOT"]), encoding="utf-8")
    start["point_at_checkout"]()
    lines = (packages / "_paraphylo.pth").read_text(encoding="ascii").splitlines()
    assert [(packages / line).resolve() for line in lines] == [start["ROOT"] / "solver", start["ROOT"]]


def test_the_lock_has_every_dependency_within_its_range():
    lock = (ROOT / "packaging" / "requirements-dev.lock").read_text(encoding="utf-8")
    for required in REQUIRED:
        versions = re.findall(rf"(?m)^{canonicalize_name(required.name)}==(\S+)", lock)
        assert versions and all(version in required.specifier for version in versions), required


def test_all_that_is_imported_is_declared():
    imported = set()
    for path in [*ROOT.glob("solver/**/*.py"), *ROOT.glob("paraphylo_gui/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    declared = {canonicalize_name(required.name) for required in REQUIRED}
    # These two are halves of PySide6 and of distributed, each tied to the other half's version.
    others = imported - {"paraphylo", "paraphylo_gui", "shiboken6", "dask", *sys.stdlib_module_names}
    providers = packages_distributions()
    assert [
        name for name in others if not declared & {*map(canonicalize_name, providers.get(name, []))}
    ] == []


def test_the_citation_names_this_version():
    assert f"\nversion: {paraphylo.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
