"""Decorators for the code that Numba compiles. Numba itself is imported only when one of them is used."""

from __future__ import annotations

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_notices: list[Callable[[bool], None]] = []
# What a full disk, another user's file or a damaged one raises.
_CACHE_ERRORS = (OSError, EOFError, pickle.UnpicklingError)


def kernel(function: Callable[..., Any]) -> Any:
    """For a function that Python calls. It is compiled on first use, and kept on disk if anywhere can be written."""
    compiled = _compile_lazily(function)
    compiled._cache = _OptionalCache(function)
    return compiled


def allocating_helper(function: Callable[..., Any]) -> Any:
    """For a function that only compiled code calls. With no entry point for Python, it is quicker to compile."""
    return _compile_lazily(function, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def helper(function: Callable[..., Any]) -> Any:
    """As `allocating_helper`, for one that makes no arrays or lists and so needs no reference counts."""
    return _compile_lazily(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)


def before_first_compile(notice: Callable[[bool], None]) -> None:
    """Call `notice` once, when a kernel has to be compiled. Its argument says whether the result can be kept."""
    _notices.append(notice)


def _compile_lazily(function: Callable[..., Any], **options: bool) -> Any:
    from numba import njit, types

    compiled = njit(nogil=True, error_model="numpy", **options)(function)
    # Numba would compile a function afresh for each constant that it is called with.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: template(tuple(map(types.unliteral, args)), keywords)
    return compiled


class _OptionalCache:
    """Stands in for Numba's cache, which raises if it cannot write and misses edits to a helper in another file."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._disk: Any = None

    @property
    def cache_path(self) -> str | None:
        return self._disk and self._disk.cache_path

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.runtime import rtsys

        self._disk = self._disk or _disk_cache(self._function)
        if self._disk:
            try:
                # Numba's public `load_overload` first imports its whole compiler. Cached code needs only the runtime.
                rtsys.initialize(context)
                if (found := self._disk._load_overload(signature, context)) is not None:
                    return found
            except _CACHE_ERRORS:
                self.flush()
        while _notices:
            _notices.pop()(self._disk is not None)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._disk:
            with suppress(*_CACHE_ERRORS):
                self._disk.save_overload(signature, compiled)

    def flush(self) -> None:
        if self._disk:
            with suppress(OSError):
                self._disk.flush()


def _disk_cache(function: Callable[..., Any]) -> Any:
    """Numba tries NUMBA_CACHE_DIR, the source's folder, then the user's cache folder. None if all are read-only."""
    from numba.core.caching import FunctionCache

    try:
        disk = FunctionCache(function)
    except (RuntimeError, OSError):
        return None
    index = disk._cache_file
    index._source_stamp = (index._source_stamp, _source_digest(function.__module__))
    return disk


@cache
def _source_digest(module: str) -> str:
    """Covers the module and every other whose compiled functions it imports by name, however indirectly."""
    if getattr(sys, "frozen", False):  # Numba then watches the program itself, which holds all the source
        return ""
    from numba.extending import is_jitted

    modules = [module]
    for name in modules:
        used = {value.py_func.__module__ for value in list(vars(sys.modules[name]).values()) if is_jitted(value)}
        modules += sorted(used.difference(modules))
    return hashlib.sha256(b"".join(Path(str(sys.modules[name].__file__)).read_bytes() for name in modules)).hexdigest()
