"""The one decorator that every kernel is compiled with."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import UserProvidedCacheLocator

from kernels.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


class SourceKeyedLocator(UserProvidedCacheLocator):
    """Points numba at our cache, whose name already vouches for the source."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        package = function.__module__.split(".")[1:-1]
        self._folder = cache_folder(package[0] if package else "").joinpath(*package[1:])

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return Path(self._py_file).name

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "SourceKeyedLocator":
        return cls(function, file)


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
        return cast(Function, numba.njit(cache=True, nogil=True, **options)(function))
    finally:
        config.CACHE_LOCATOR_CLASSES = users_locators
