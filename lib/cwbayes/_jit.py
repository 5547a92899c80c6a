"""Compilation of the hot loops by numba.

A *kernel* is a function that numba compiles to machine code. Kernels release the GIL,
and their code is cached on disk, so that only the first run has to compile them.
"""

import functools
import hashlib
import logging
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from cwbayes._machine import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise. Infinities and NaNs keep their meaning.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "arcp", "nsz"},
}


class _Announcer(event.Listener):
    """Tells the user, once, why the first run is slow.

    The message is logged, since logging reaches both a terminal and a notebook, and a
    program can silence it.
    """

    announced = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__
        if not self.announced and module.startswith("cwbayes."):
            self.announced = True
            logging.getLogger("cwbayes").warning(
                "cwbayes: compiling for this computer, once. It takes 5 to 15 s."
            )

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: Function) -> Function:
    """Compile ``function`` on its first call, or load it from the cache.

    The result can be called from Python only; other kernels call an `inner_kernel`.
    """
    uncached = numba.njit(nogil=True, **_OPTIONS)(function)
    root = cache_folder()
    if root is None or numba.config.DISABLE_JIT:
        return cast(Function, uncached)

    key = _cache_key(Path(function.__code__.co_filename).parent)
    folder = root / f"kernels-{key[:16]}" / function.__name__
    try:
        cached = _cached_in(folder, function)
    except RuntimeError:  # numba found nowhere to write
        return cast(Function, uncached)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        # A damaged cache or a full disk may cost a compilation, but never the result.
        # Either failure comes before the kernel starts, so it is safe to call again.
        # The second attempt replaces a damaged entry, or runs the code that the first
        # attempt compiled and could not save.
        for _ in range(2):
            try:
                return cached(*arguments)
            except SystemError:  # how numba can report Ctrl-C within a kernel
                raise
            except Exception:
                shutil.rmtree(folder, ignore_errors=True)
        return uncached(*arguments)

    return cast(Function, call)


def inner_kernel(function: Function) -> Function:
    """Compile ``function`` within the kernels that call it.

    Called from Python, the function runs as plain Python.
    """
    return cast(Function, register_jitable(**_OPTIONS)(function))


def _cached_in(folder: Path, function: Function) -> Function:
    """numba's compiled form of ``function``, with its cache in ``folder``.

    numba reads its cache folder from a global setting when it decorates a function.
    The user's own setting is put back afterwards.
    """
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder


@functools.cache
def _cache_key(source_folder: Path) -> str:
    """A hash of all the code that a kernel in ``source_folder`` may depend on.

    numba notices an edit only in a kernel's own file. So the key covers every file
    beside that one, and also the quadrature and `sums.py`, which any kernel may call.
    """
    inference_folder = Path(__file__).parent / "inference"
    paths = {inference_folder / "sums.py", *inference_folder.glob("quadrature/*.py")}
    if source_folder != inference_folder:  # where only sums.py has kernels
        paths.update(source_folder.glob("*.py"))

    digest = hashlib.sha256()
    for path in sorted(paths):
        digest.update(path.read_bytes())
    digest.update(f"{numba.__version__}{sorted(_OPTIONS['fastmath'])}".encode())
    return digest.hexdigest()
