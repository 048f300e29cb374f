"""Reads and writes instances."""

from pathlib import Path
from typing import Any

from pipeline.errors import InputError, NotAnInstance, unknown
from pipeline.formats.documents import read_document, write_document
from pipeline.formats.options import ReadOptions
from pipeline.formats.validation import validated
from pipeline.problems import PROBLEMS
from pipeline.problems.base import Instance

__all__ = ["NotAnInstance", "ReadOptions", "instance_from_data", "read_instance", "write_instance"]


def instance_from_data(data: Any, place: str, name: str) -> Instance:
    if not isinstance(data, dict) or "problem" not in data:
        raise NotAnInstance(f'{place}: it has no "problem" key.')
    if str(data["problem"]) not in PROBLEMS:
        raise InputError(f"{place}: problem: {unknown('problem', str(data['problem']), PROBLEMS)}")
    return validated(PROBLEMS[data["problem"]].instance_type, {"name": name, **data}, place)


def read_instance(path: Path, options: ReadOptions | None = None) -> Instance:
    return instance_from_data(read_document(path), str(path), path.stem)


def write_instance(instance: Instance, path: Path) -> None:
    write_document(instance.to_data(), path)
