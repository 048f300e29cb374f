"""Tells the user something that does not stop the work."""

import warnings
from collections.abc import Sequence

from pipeline.errors import InputWarning

_MOST_LISTED = 8


def notify(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def listed(names: Sequence[str], conjunction: str = "and") -> str:
    """Names in quotes, as a sentence lists them."""
    shown = [f'"{name[:60]}"' for name in names[:_MOST_LISTED]]
    if len(names) > _MOST_LISTED:
        shown.append(f"{len(names) - _MOST_LISTED:,} more")
    return f" {conjunction} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
