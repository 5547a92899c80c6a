"""Compilation of the hot loops by numba: cached on disk, with the GIL released."""

import contextlib
import functools
import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.cpu import CPUTargetOptions
from numba.extending import register_jitable

from cwbayes._machine import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise. Infinities and NaNs keep their meaning.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "arcp", "nsz"},
}


class _Announcer(event.Listener):
    """Says why the first run is slow. Logging reaches a terminal and a notebook, and a program can silence it."""

    announced = False

    def on_start(self, happening: Any) -> None:
        if not self.announced and happening.data[
            "dispatcher"
        ].py_func.__module__.startswith("cwbayes."):
            self.announced = True
            logging.getLogger("cwbayes").warning(
                "cwbayes: compiling for this computer, once. It takes 5 to 15 s."
            )

    def on_end(self, happening: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


@functools.cache
def _cache_key(room: Path) -> str:
    """numba notices an edit only in a kernel's own file. So the key covers all the kernels that it may call."""
    shared = Path(__file__).parent
    paths = sorted(
        {
            path
            for folder in (shared, shared / "quadrature", room)
            for path in folder.glob("*.py")
        }
    )
    sources = [
        source
        for source in map(Path.read_bytes, paths)
        if b"kernel\ndef" in source or b"NamedTuple" in source
    ]
    return hashlib.sha256(
        b"".join(sources)
        + f"{numba.__version__}{sorted(_OPTIONS['fastmath'])}".encode()
    ).hexdigest()


class _HardyCache:
    """Stands in front of a kernel's cache, which is private to numba.

    A full disk or a damaged entry then costs a compilation, never the result. And loading skips numba's set-up for
    compiling, which takes half a second. If that short cut fails, numba's own way is tried.
    """

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def _load_directly(self, signature: Any, target_context: Any) -> Any:
        from numba.core.runtime import rtsys

        rtsys.initialize(target_context)
        return self._cache._load_overload(signature, target_context)

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        with contextlib.suppress(Exception):
            return self._load_directly(*arguments, **options)
        with contextlib.suppress(Exception):
            return self._cache.load_overload(*arguments, **options)
        with contextlib.suppress(Exception):
            self._cache.flush()  # the entry is damaged
        return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        with contextlib.suppress(Exception):
            self._cache.save_overload(*arguments, **options)


def kernel(function: Function) -> Function:
    """Compile ``function`` on its first call, or load it from the cache."""
    compiled, folder = (
        numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function),
        cache_folder(),
    )
    if folder is not None and not numba.config.DISABLE_JIT:
        key = _cache_key(Path(function.__code__.co_filename).parent)
        users_setting, numba.config.CACHE_DIR = (
            numba.config.CACHE_DIR,
            str(folder / f"kernels-{key[:16]}"),
        )
        try:
            with contextlib.suppress(RuntimeError):  # numba found nowhere to write
                compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_setting
        if hasattr(
            compiled, "_cache"
        ):  # otherwise numba has changed, and its own caching serves as it is
            compiled._cache = _HardyCache(compiled._cache)
    return cast(Function, compiled)


def inner_kernel(function: Function) -> Function:
    """Compile ``function`` only within the kernels that call it. Called from Python, it runs as Python.

    It may not allocate arrays. Without numba's reference counting and array rewriting it compiles twice as fast.
    """
    options = {"no_cfunc_wrapper": True, "no_rewrites": True, "_nrt": False}
    known = {
        name: value
        for name, value in options.items()
        if hasattr(CPUTargetOptions, name)
    }
    return cast(Function, register_jitable(**known, **_OPTIONS)(function))
