"""The options of every command that reads instances."""

from collections.abc import Callable
from functools import wraps
from typing import Any


def reads_instances(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options, and hand them to the command as one argument, ``read_options``."""

    @wraps(function)
    def with_read_options(*arguments: Any, **options: Any) -> Any:
        from pipeline.formats.instances import ReadOptions

        return function(*arguments, read_options=ReadOptions(), **options)

    return with_read_options
