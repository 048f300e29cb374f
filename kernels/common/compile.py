"""The two decorators that kernels are compiled with: ``kernel`` and ``inner``.

This is the only file that imports numba. It relies on private parts of numba, each of which has a
test in tests/kernels/common/test_compile.py. Run those before raising the cap in pyproject.toml.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import serialize, types
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from kernels.common import compile_lock
from kernels.common.cache import cache_folder, write_entry

Function = TypeVar("Function", bound=Callable[..., Any])

_CONFIG: Any = numba.config
# Without numba's runtime (NRT) there is no reference counting, which otherwise dominates calls that
# pass tuples of arrays. The price: a kernel cannot allocate, so its caller does, with numpy.
_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function for Python to call. It is cached on disk and releases the GIL."""
    if _CONFIG.DISABLE_JIT:
        return function
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    if not function.__closure__:  # Its name would not tell what it holds.
        compiled._cache = _KernelCache(function)
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compile a function only into the kernels that call it, which cuts compilation to a third.

    Python may still call it, and then runs it uncompiled.
    """
    if _CONFIG.DISABLE_JIT:
        return function
    options = {**_OPTIONS, "nopython": True, "no_cpython_wrapper": True}
    return cast(Function, _InnerDispatcher(function, targetoptions=options))


class _KernelCache(NullCache):
    """Keeps one file for each signature, processor, Python and numba."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module, self._name = function.__module__, function.__qualname__

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        content = compile_lock.read_or_lock(self._path(sig, target_context.codegen()))
        if content is None:
            return None
        # numba's cache would import the whole compiler and SciPy here, which loading does not need.
        rtsys.initialize(target_context)  # Its own routines inside a kernel may link to this.
        return CompileResult._rebuild(target_context, *pickle.loads(content))

    def save_overload(self, sig: Any, data: Any) -> None:
        if data.library.has_dynamic_globals:  # It holds addresses in this process.
            return
        if not write_entry(self._path(sig, data.codegen), serialize.dumps(data._reduce())):
            compile_lock.release()

    def _path(self, sig: Any, codegen: Any) -> Path:
        versions = (sys.implementation.cache_tag, getattr(sys, "abiflags", ""), numba.__version__)
        key = repr((self._name, [str(each) for each in sig], codegen.magic_tuple(), versions))
        _, family, *module = self._module.split(".")
        name = [*module, self._name.split(".")[-1], hashlib.sha256(key.encode()).hexdigest()[:16]]
        return cache_folder(family) / f"{'.'.join(name)}.nbc"


class _InnerDispatcher(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Widen the types, or numba would compile anew for each constant and width of integer."""
        widened = [
            types.int64 if isinstance(a, types.Integer) else types.unliteral(a) for a in args
        ]
        return super().get_call_template(tuple(widened), kws)

    def __call__(self, *args: Any) -> Any:
        return self.py_func(*args)
