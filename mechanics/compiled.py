"""Numba compilation, with a disk cache that cannot go stale and needs no writable install.

Numba judges a cached function by its own file alone, so an edit to a function that it calls would leave a
wrong answer in the cache. Each package of kernels therefore gets a cache folder named by a hash of all its
sources and by the type of processor. A cluster's nodes can share the cache: of all the processes that miss a
kernel, one compiles it and the others wait.
"""

import contextlib
import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.core import config, event
from numba.core.codegen import get_host_cpu_features
from numba.core.compiler_lock import global_compiler_lock

from thinsweep.mechanics.compile_lock import compile_lock

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering sums lets loops vectorise. NaN and infinity keep their meaning, as divergence is detected by them.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "arcp", "nsz"}}


def _candidate_folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "thinsweep"
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if home.is_absolute():
        yield home / "thinsweep"
    yield Path(tempfile.gettempdir()) / f"thinsweep-cache-{_user()}"


def _user() -> int:
    return 0 if sys.platform == "win32" else os.getuid()


@cache
def cache_folder() -> Path:
    """The first folder for compiled kernels that this user owns and can write to."""
    for folder in _candidate_folders():
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if folder.stat().st_uid == _user():
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        except OSError:
            continue
    return Path(tempfile.mkdtemp(prefix="thinsweep-cache-"))


@cache
def _source_hash(package: Path) -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    here = Path(__file__)
    for path in [here, here.with_name("blas.py"), *sorted(package.glob("*.py"))]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def processor() -> str:
    """The type of processor that kernels are compiled for: its name, and a hash of its instruction sets."""
    name = config.CPU_NAME or llvmlite.binding.get_host_cpu_name()  # type: ignore[attr-defined]
    features = config.CPU_FEATURES  # type: ignore[attr-defined]
    target = llvmlite.binding.get_process_triple() + (get_host_cpu_features() if features is None else features)
    return f"{name}-{hashlib.sha256(target.encode()).hexdigest()[:8]}"


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and cache it on disk."""
    package = Path(inspect.getfile(function)).parent
    users_folder = config.CACHE_DIR  # type: ignore[attr-defined]
    config.CACHE_DIR = str(cache_folder() / f"{_source_hash(package)}-{processor()}")  # type: ignore[attr-defined]
    try:
        dispatcher: Any = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = users_folder  # type: ignore[attr-defined]
    if dispatcher is not function:  # As it is under NUMBA_DISABLE_JIT.
        dispatcher.compile = partial(_load_or_compile, dispatcher.compile, Path(dispatcher.stats.cache_path))
    return cast(Function, dispatcher)


class _CacheMiss(Exception):
    pass


class _CacheOnly(event.Listener):
    """Stops Numba at the moment when it has found nothing in the cache and would start to compile."""

    def on_start(self, event: object) -> None:
        raise _CacheMiss

    def on_end(self, event: object) -> None:
        pass


_locked: set[Path] = set()
"""The caches whose lock this process holds. Compiling one kernel may compile another."""


def _load_or_compile(compile_kernel: Callable[[Any], Any], folder: Path, signature: Any) -> Any:
    """Double-checked locking: a cached kernel is loaded with no lock, and Numba looks again once it is held."""
    with global_compiler_lock:
        if folder in _locked:
            return compile_kernel(signature)
        with contextlib.suppress(_CacheMiss), event.install_listener("numba:compile", _CacheOnly()):
            return compile_kernel(signature)
        with compile_lock(folder):
            _locked.add(folder)
            try:
                return compile_kernel(signature)
            finally:
                _locked.remove(folder)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call. It may not allocate, so its arrays need no reference counts.

    It is always inlined. A kernel that was just compiled would otherwise call the routine's own code, and its
    cached copy another that was optimised twice and rounds differently.
    """
    options: dict[str, Any] = _OPTIONS | {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(forceinline=True, **options)(function))


index = cast(Callable[[int], int], np.int64)
"""Wraps an integer constant that is passed to a routine, which Numba would otherwise compile for each value."""
flag = cast(Callable[[bool], bool], np.bool_)
"""Likewise for True and False."""
