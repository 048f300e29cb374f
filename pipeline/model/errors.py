"""Errors, which name the place, the cause and the cure, and notices, which stop nothing."""

import importlib
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


class PipelineError(Exception):
    """A failure with a message for the user. The command line exits 1."""

    notices: tuple[str, ...] = ()  # Those of the job that it ended.


class Stopped(PipelineError):
    """The caller stopped work on a cluster. What was finished is stored."""


class InputError(PipelineError, ValueError):
    """A file or an option is wrong. The command line exits 2."""


class NotAnInstance(InputError):
    """The file is something else, such as a README or a plan. A folder skips it."""


class InputWarning(UserWarning):
    """Something about the input that the user should know, and that does not stop the work."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or name the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f'{module} cannot be imported ({error}). In your clone, run: pip install ".[{extra}]"'
        ) from error


def notify(message: str) -> None:
    """Give a notice to whoever collects them in this thread, or else as a warning."""
    (_listener.get() or warn)(message)


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def collecting_notices(
    on_notice: Callable[[str], None] | None = None, *, pass_on: bool = False
) -> Iterator[list[str]]:
    """Gather this thread's notices, each once, in place of warnings.

    Each also goes to ``on_notice``, or with ``pass_on`` to whoever was collecting already.
    """
    notices: list[str] = []
    listener = _listener.get() if pass_on else on_notice

    def listen(message: str) -> None:
        if message not in notices:
            notices.append(message)
            if listener:
                listener(message)

    token = _listener.set(listen)
    try:
        yield notices
    finally:
        _listener.reset(token)
