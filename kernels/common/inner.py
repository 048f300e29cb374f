"""The decorator for kernels that only other kernels call. It cuts compilation to a third."""

from typing import Any, cast

import numba
from numba.core import types
from numba.core.registry import CPUDispatcher

from kernels.common.compile import Function

_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Inner(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile anew for each constant and each width of integer."""
        widened = [
            types.int64 if isinstance(a, types.Integer) else types.unliteral(a) for a in args
        ]
        return super().get_call_template(tuple(widened), kws)

    def __call__(self, *args: Any) -> Any:
        return self.py_func(*args)


def inner(function: Function) -> Function:
    """Like ``kernel``, but compiled only into its callers. Python calls it uncompiled."""
    if cast(Any, numba.config).DISABLE_JIT:
        return function
    return cast(Function, _Inner(function, targetoptions={**_OPTIONS, "no_cpython_wrapper": True}))
