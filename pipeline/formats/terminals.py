"""Reads and writes a whole terminal, as JSON, YAML or a workbook."""

from pathlib import Path

from pipeline.errors import InputError
from pipeline.formats.instances import read_any, write_instance
from pipeline.formats.options import ReadOptions
from pipeline.problems.terminal.instance import Terminal


def read_terminal(path: Path, options: ReadOptions | None = None) -> Terminal:
    found = read_any(path, options)
    if not isinstance(found, Terminal):
        raise InputError(
            f"{path}: is a {found.problem} instance, not a terminal with calls and their work "
            "lists. Plan it with pipeline solve, or see: pipeline instances template terminal"
        )
    return found


def write_terminal(terminal: Terminal, path: Path) -> None:
    write_instance(terminal, path)
