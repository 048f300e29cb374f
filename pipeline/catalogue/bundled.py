"""The folders of data that ship with the package."""

from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).parents[1]


def bundled_folder(name: Literal["workflows", "instances"]) -> Path:
    """Return the folder: inside the package if installed from a wheel, beside it in a clone."""
    in_wheel = _PACKAGE / "bundled" / name
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parent / name
