"""What we tell users when something is wrong: the place, the cause and the cure."""

import difflib
import importlib
from collections.abc import Iterable, Sequence
from types import ModuleType


class PipelineError(Exception):
    """A failure with a message for the user. The command line exits 1."""


class InputError(PipelineError, ValueError):
    """A file or an option is wrong. The command line exits 2."""


class NotAnInstance(InputError):
    """The file is something else, such as a README or a plan. A folder skips it."""


class InputWarning(UserWarning):
    """Something about the input that the user should know, and that does not stop the work."""


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that a name is unknown, and offer the nearest one or a short list."""
    names = list(known)
    by_lower = {known_name.lower(): known_name for known_name in names[:5000]}
    nearest = difflib.get_close_matches(name.lower()[:100], by_lower, n=1, cutoff=0.7)
    if nearest:
        return f'unknown {kind} "{name}". Did you mean "{by_lower[nearest[0]]}"?'
    if 0 < len(names) <= 12:
        return f'unknown {kind} "{name}". Choose from {", ".join(names)}.'
    return f'unknown {kind} "{name}".'


def listed(parts: Sequence[str], separator: str = "; ", most: int = 10) -> str:
    """Join the first parts of a list that may be too long to read."""
    rest = [f"and {len(parts) - most} more"] if len(parts) > most else []
    return separator.join([*parts[:most], *rest])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def quoted(names: Iterable[str]) -> str:
    return listed([f'"{name}"' for name in names], ", ", most=20)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or name the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f'{module} cannot be imported ({error}). In your clone, run: pip install ".[{extra}]"'
        ) from error
