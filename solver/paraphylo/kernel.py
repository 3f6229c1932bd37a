"""The decorator for compiled routines, and their cache. Importing this imports Numba, which takes a moment.

Numba's own cache will not do. It overlooks a change in another file, in a frozen app overlooks every change,
and has an index that processes which compile at the same time overwrite for each other. Here each compiled
kernel is one file, named after all the code and constants that went into it, so none can be stale.
"""

from __future__ import annotations

import gc
import hashlib
import inspect
import json
import os
import pickle
import platform
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from enum import Enum, EnumType
from importlib import import_module
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba import types
from numba.core import compiler, serialize
from numba.core.registry import CPUDispatcher

from paraphylo.errors import OutputError
from paraphylo.files import atomic_path, kernel_folder, resource_path, try_lock
from paraphylo.progress import announce_compilation

F = TypeVar("F", bound=Callable[..., object])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_PATIENCE_SECONDS = 120
"""How long to wait for another process that compiles the same kernel. It may have been suspended."""
_SHIPPED = resource_path("kernels")
"""The frozen app's kernels, compiled for `common_processor` when it was built."""
_X86_64_V3 = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")


def kernel(function: F) -> F:
    """Compile `function` on first use and cache it on disk. It runs without the GIL."""
    return function if numba.config.DISABLE_JIT else cast(F, _Kernel(function))


def compile_listed(line: str) -> None:
    """Compile the kernel that a line of PARAPHYLO_KERNEL_LOG names, unless that is done or being done."""
    module, name, arguments = json.loads(line)
    found, signature = getattr(import_module(module), name), tuple(map(_parse_type, arguments))
    with _claimed(path := found.path(signature), wait=0) as ours:
        if ours and not (path and path.exists()):
            with _not_collecting():
                CPUDispatcher.compile(found, signature)


def common_processor() -> dict[str, str]:
    """The variables that make Numba compile for nearly every computer like this; empty on an older one."""
    if platform.machine().lower() in ("x86_64", "amd64"):
        features = llvmlite.binding.get_host_cpu_features()
        name, feature = "x86-64-v3" if all(map(features.get, _X86_64_V3)) else None, "+avx2"
    else:
        name, feature = "apple-m1" if sys.platform == "darwin" else "generic", "+neon"
    # The name implies the feature. With none, Numba would add all those of this processor.
    return {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": feature} if name else {}


class _Callee(CPUDispatcher):
    """A kernel as other kernels call it. It becomes part of them, and so needs no entry from Python."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile it again for each constant that it is given.
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class _Kernel(CPUDispatcher):
    def __init__(self, function: Any):
        super().__init__(function, targetoptions=dict(_OPTIONS))
        self._callee = _Callee(function, targetoptions=_OPTIONS | {"no_cpython_wrapper": True})
        self._cache = self

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_

    def __reduce__(self) -> Any:
        return (kernel, (self.py_func,)) if "<locals>" in self.__qualname__ else self.__qualname__

    def compile(self, sig: Any) -> Any:
        if log := os.environ.get("PARAPHYLO_KERNEL_LOG"):
            with Path(log).open("a", encoding="utf-8") as out:
                print(json.dumps([self.__module__, self.__name__, list(map(_describe_type, sig))]), file=out)
        path = self.path(sig)
        if (path and path.exists()) or (_SHIPPED / self._file_name(sig)).exists():
            return super().compile(sig)
        announce_compilation()
        with _claimed(path, _PATIENCE_SECONDS), _not_collecting():
            return super().compile(sig)

    def path(self, sig: Any) -> Path | None:
        """None if no folder can be written to, as in some containers. Every run then compiles."""
        folder = kernel_folder(Path(self.py_func.__code__.co_filename).parent)
        return folder and folder / self._file_name(sig)

    def _file_name(self, sig: Any) -> str:
        name = f"{self.__module__.removeprefix('paraphylo.')}.{self.__name__}.{sys.implementation.cache_tag}"
        source = _digest(numba.__version__, np.__version__, _OPTIONS, *_ingredients(self.py_func, set()))
        switches = str(numba.config.OPT), numba.config.BOUNDSCHECK
        use = _digest(list(map(_describe_type, sig)), self.targetctx.codegen().magic_tuple(), switches)
        return f"{name}.{source}.{use}.kernel"

    # Numba calls these two on its dispatcher's cache.

    def load_overload(self, sig: Any, context: Any) -> Any:
        context.refresh()
        for path in filter(None, (_SHIPPED / self._file_name(sig), self.path(sig))):
            with suppress(OSError):
                stored = path.read_bytes()
                if stored[:32] == hashlib.sha256(stored[32:]).digest():
                    return compiler.CompileResult._rebuild(context, *pickle.loads(stored[32:]))
        return None

    def save_overload(self, sig: Any, compiled: Any) -> None:
        # Dynamic globals, such as large arrays, are addresses that hold in this process only.
        if (path := self.path(sig)) is None or compiled.library.has_dynamic_globals:
            return
        body = serialize.dumps(compiled._reduce())
        name, source, _, _ = path.name.rsplit(".", 3)
        with suppress(OSError, OutputError):
            with atomic_path(path) as draft:
                draft.write_bytes(hashlib.sha256(body).digest() + body)
            for other in path.parent.glob(f"{name}.*"):
                if not other.name.startswith(f"{name}.{source}."):
                    other.unlink()


@contextmanager
def _claimed(path: Path | None, wait: float) -> Iterator[bool]:
    """Keep other processes from compiling the same kernel. False if one still does after `wait` seconds."""
    deadline, ours = time.monotonic() + wait, True
    with ExitStack() as stack:
        with suppress(OSError):
            if path:
                lock = stack.enter_context(path.with_suffix(".lock").open("ab"))
                while not (ours := try_lock(lock)) and time.monotonic() < deadline:
                    time.sleep(0.02)
        yield ours


@contextmanager
def _not_collecting() -> Iterator[None]:
    """Compiling makes millions of objects. Only the main thread may touch the collector's switch."""
    pause = gc.isenabled() and threading.current_thread() is threading.main_thread()
    if pause:
        gc.disable()
    try:
        yield
    finally:
        if pause:
            gc.enable()


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _ingredients(value: Any, seen: set[int], names: frozenset[str] = frozenset()) -> Iterator[object]:
    """All that Numba builds into a kernel which refers to `value`. Of a module, that is its `names`."""
    value = getattr(value, "py_func", value)
    if isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames, value.co_argcount
        yield from _ingredients(value.co_consts, seen)
    elif isinstance(value, np.ndarray):
        yield str(value.dtype), value.shape, value.tobytes()
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for item in value:
            yield from _ingredients(item, seen)
    elif isinstance(value, EnumType):
        yield repr(list(value))
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, int | float | str | bytes | np.generic | np.dtype | Enum | types.Type | None):
        yield repr(value)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if _is_own(value.__name__):
            for name in sorted(names & vars(value).keys()):
                yield from _ingredients(vars(value)[name], seen, names - {name})
    else:
        home = getattr(value, "__module__", None) or ""
        yield home, getattr(value, "__name__", None), getattr(value, "_fields", None)
        if id(value) in seen or not _is_own(home):
            return
        seen.add(id(value))
        if inspect.isfunction(value):
            yield from _function_ingredients(value, seen)
        # An intrinsic, with the types and operators that its module registers beside it.
        elif not isinstance(value, type) and id(module := sys.modules[home]) not in seen:
            seen.add(id(module))
            yield from _ingredients(cast(Any, module.__loader__).get_code(home), seen)
            for name, item in sorted(vars(module).items()):
                if not name.startswith("__"):
                    yield from _ingredients(item, seen)


def _function_ingredients(function: Any, seen: set[int]) -> Iterator[object]:
    def names_in(code: CodeType) -> frozenset[str]:
        inner = (names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
        return frozenset(code.co_names).union(*inner)

    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    yield from _ingredients((function.__code__, function.__defaults__, cells), seen)
    names = names_in(function.__code__)
    for name in sorted(names & function.__globals__.keys()):
        yield from _ingredients(function.__globals__[name], seen, names)


def _is_own(module: str) -> bool:
    """For the others, their version stands."""
    return module.partition(".")[0] not in {"", "numba", "numpy", "llvmlite", *sys.stdlib_module_names}


def _describe_type(kind: Any) -> Any:
    """For JSON. `_parse_type` reads back numbers, arrays and tuples of them."""
    if isinstance(kind, types.Array):
        return f"{kind.dtype} {kind.ndim} {kind.layout}{'' if kind.mutable else ' readonly'}"
    if isinstance(kind, types.BaseNamedTuple):
        made_by = kind.instance_class
        items = dict(zip(kind.fields, map(_describe_type, kind), strict=True))
        return {"module": made_by.__module__, "class": made_by.__name__, "items": items}
    return list(map(_describe_type, kind)) if isinstance(kind, types.BaseTuple) else str(kind)


def _parse_type(described: Any) -> Any:
    if isinstance(described, dict):
        made_by = getattr(import_module(described["module"]), described["class"])
        return types.BaseTuple.from_types(list(map(_parse_type, described["items"].values())), made_by)
    if isinstance(described, list):
        return types.BaseTuple.from_types(list(map(_parse_type, described)))
    name, *shape = described.split()
    number = getattr(types, "boolean" if name == "bool" else name)
    return types.Array(number, int(shape[0]), shape[1], readonly="readonly" in shape) if shape else number


if _SHIPPED.is_dir():
    os.environ.update(common_processor())
    numba.config.reload_config()
