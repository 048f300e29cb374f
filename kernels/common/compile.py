"""The two decorators that kernels are compiled with: ``kernel`` and ``inner``.

This is the only file that imports numba. It relies on private parts of numba, each of which has a
test in tests/kernels/common/test_compile.py. Run those before raising the cap in pyproject.toml.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import types
from numba.core.caching import FunctionCache, UserProvidedCacheLocator
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from kernels.common.cache import cache_folder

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
    users_locators = _CONFIG.CACHE_LOCATOR_CLASSES
    _CONFIG.CACHE_LOCATOR_CLASSES = f"{__name__}.{SourceKeyedLocator.__name__}"
    try:
        compiled._cache = _QuickCache(function)
    finally:
        _CONFIG.CACHE_LOCATOR_CLASSES = users_locators
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compile a function only into the kernels that call it, which cuts compilation to a third.

    Python may still call it, and then runs it uncompiled.
    """
    if _CONFIG.DISABLE_JIT:
        return function
    options = {**_OPTIONS, "nopython": True, "no_cpython_wrapper": True}
    return cast(Function, _InnerDispatcher(function, targetoptions=options))


class SourceKeyedLocator(UserProvidedCacheLocator):
    """Points numba at our cache, whose name already vouches for the source."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        package = function.__module__.split(".")[1:-1]
        self._folder = cache_folder(package[0]).joinpath(*package[1:])

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return Path(self._py_file).name

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "SourceKeyedLocator":
        return cls(function, file)


class _QuickCache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba would first import its whole compiler and SciPy, which loading does not need."""
        rtsys.initialize(target_context)  # Its own routines inside a kernel may link to this.
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


class _InnerDispatcher(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile anew for each constant and each width of integer."""
        widened = [
            types.int64 if isinstance(a, types.Integer) else types.unliteral(a) for a in args
        ]
        return super().get_call_template(tuple(widened), kws)

    def __call__(self, *args: Any) -> Any:
        return self.py_func(*args)
