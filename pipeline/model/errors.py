"""What we tell users when something is wrong: the place, the cause and the cure."""

import importlib
import warnings
from types import ModuleType


class PipelineError(Exception):
    """A failure with a message for the user. The command line exits 1."""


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
    """Tell the user something that does not stop the work."""
    warnings.warn(message, InputWarning, stacklevel=2)
