"""The one decorator that every kernel is compiled with."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, UserProvidedCacheLocator
from numba.core.runtime import rtsys

from kernels.common.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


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


def kernel(function: Function) -> Function:
    """Compile a function that releases the GIL and cannot allocate.

    Without numba's runtime there is no reference counting, which otherwise dominates calls that
    pass tuples of arrays. The caller allocates every array, with numpy.
    """
    config: Any = numba.config
    users_locators = config.CACHE_LOCATOR_CLASSES
    config.CACHE_LOCATOR_CLASSES = f"{__name__}.{SourceKeyedLocator.__name__}"
    try:
        options: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
        compiled: Any = numba.njit(nogil=True, **options)(function)
        if not config.DISABLE_JIT:
            compiled._cache = _QuickCache(function)
        return cast(Function, compiled)
    finally:
        config.CACHE_LOCATOR_CLASSES = users_locators
