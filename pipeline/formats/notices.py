"""Tells the user something that does not stop the work."""

import warnings

from pipeline.errors import InputWarning


def notify(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
