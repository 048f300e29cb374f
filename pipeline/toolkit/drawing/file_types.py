"""The kinds of file that a chart is saved as. This needs no Matplotlib, which is slow to import."""

from pathlib import Path

from pipeline.model.errors import InputError

CHART_FORMATS = ("png", "svg", "pdf")


def chart_format(path: Path) -> str:
    """Return the format that a file's name asks for. Call it before long work, to fail early."""
    suffix = path.suffix.lower().lstrip(".")
    if suffix not in CHART_FORMATS:
        raise InputError(f"{path}: a chart is PNG, SVG or PDF. End the name in .png, .svg or .pdf.")
    return suffix
