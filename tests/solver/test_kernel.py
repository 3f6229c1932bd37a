"""The cache of compiled kernels is never stale, and survives damage, crowds and read-only folders."""

import json
import os
import pickle
import sys
from collections import namedtuple
from importlib import import_module, invalidate_caches

import numba
import numpy as np
import pytest

from paraphylo import files, kernel
from paraphylo.jobs import precompiling
from paraphylo.progress import Progress, announcing_compilation
from tests.processes import wait_until

Pair = namedtuple("Pair", "first second")
SOURCES = {
    "made_constants": "STEP = 1",
    "made_lanes": "from numba import types\nfrom numba.extending import intrinsic\n@intrinsic\n"
    "def three(_): return types.int64(), lambda context, *_: context.get_constant(types.int64, 300)",
    "made_inner": "import made_constants\nfrom made_lanes import three\nfrom paraphylo.kernel import kernel\n"
    "@kernel\ndef inner(x): return x + made_constants.STEP + 20 + three()",
    "made_outer": "from made_inner import inner\nfrom paraphylo.kernel import kernel\n"
    "@kernel\ndef outer(x): return inner(x) + inner(0) * 0",
}


@pytest.fixture
def sources(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    for name, text in SOURCES.items():
        (tmp_path / f"{name}.py").write_text(text)
    files.kernel_folder.cache_clear()
    yield tmp_path
    files.kernel_folder.cache_clear()


def run():
    """The kernel's value in a new life of its modules, and whether it had to be compiled."""
    for name in SOURCES:
        sys.modules.pop(name, None)
    invalidate_caches()
    outer = import_module("made_outer").outer
    return outer(0), bool(outer._cache_misses)


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("frozen", [False, True])
def test_a_change_in_any_file_reaches_the_kernel_and_a_comment_does_not(sources, monkeypatch, frozen):
    monkeypatch.setattr(sys, "frozen", frozen, raising=False)
    assert [run(), run()] == [(321, True), (321, False)]
    edit(sources / "made_outer.py", "@kernel", "# A comment.\n@kernel")
    assert run() == (321, False)
    edit(sources / "made_constants.py", "1", "2")
    assert run() == (322, True)
    edit(sources / "made_inner.py", "20", "30")
    assert run() == (332, True)
    edit(sources / "made_lanes.py", "300", "400")
    assert run() == (432, True)
    assert len(list(files.kernel_folder(sources).glob("*.kernel"))) == 1
    assert (sources / "__pycache__").exists() != frozen


def test_shipped_kernels_serve_only_the_code_that_they_came_from(sources, monkeypatch):
    run()
    monkeypatch.setattr(kernel, "_SHIPPED", (sources / "__pycache__").rename(sources / "shipped"))
    files.kernel_folder.cache_clear()
    assert run() == (321, False)
    edit(sources / "made_constants.py", "1", "2")
    assert run() == (322, True)


def test_a_damaged_kernel_is_compiled_again(sources):
    run()
    (stored,) = sources.rglob("*.kernel")
    stored.write_bytes(stored.read_bytes()[:-9] + bytes(9))
    assert [run(), run()] == [(321, True), (321, False)]


def test_with_nowhere_to_write_every_run_compiles(sources, monkeypatch):
    (sources / "__pycache__").touch()
    monkeypatch.setenv("PARAPHYLO_HOME", str(sources / "made_outer.py"))
    assert [run(), run()] == [(321, True), (321, True)]


def test_a_kernel_can_be_called_from_both_sides_and_sent_to_a_worker(sources):
    run()
    inner = sys.modules["made_inner"].inner
    assert len(inner._callee.signatures) == 1
    assert inner(0.5) == 321.5 and pickle.loads(pickle.dumps(inner)) is inner


def test_the_types_of_arguments_survive_the_list():
    fixed = np.zeros((2, 2), bool)
    fixed.flags.writeable = False
    for value in (
        1,
        0.5,
        True,
        None,
        np.uint8(1),
        fixed,
        np.zeros(4)[::2],
        (1, (fixed, fixed)),
        Pair(1, fixed),
    ):
        kind = numba.typeof(value)
        assert kernel._parse_type(json.loads(json.dumps(kernel._describe_type(kind)))) == kind


def test_helpers_compile_what_is_listed_once_and_pass_over_what_is_gone(sources, monkeypatch):
    listed, cache = sources / "kernels.jsonl", sources / "cache"
    listed.write_text('["made_outer", "outer", ["int64"]]\n["made_outer", "gone", []]\n')
    monkeypatch.setattr(precompiling, "KERNEL_LIST", listed)
    monkeypatch.setenv("NUMBA_CACHE_DIR", os.fspath(cache))
    with precompiling.precompiling(2):
        wait_until(lambda: list(cache.glob("precompiled.*")))
    updates = []
    with announcing_compilation(Progress(updates.append)):
        assert run() == (321, False) and not updates
    monkeypatch.setattr("paraphylo.jobs.process.WorkerProcess", lambda: pytest.fail("a helper started"))
    with precompiling.precompiling(2):
        pass


def test_most_of_the_list_still_exists():
    """Else run packaging/record_kernels.py."""

    def exists(module, name, arguments):
        try:
            return getattr(import_module(module), name).py_func.__code__.co_argcount == len(arguments)
        except (ImportError, AttributeError):
            return False

    found = [exists(*json.loads(line)) for line in precompiling.KERNEL_LIST.read_text().splitlines()]
    assert sum(found) > len(found) / 2
