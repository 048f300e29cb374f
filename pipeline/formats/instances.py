"""Reads and writes instances."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from pipeline.errors import InputError
from pipeline.problems import PROBLEMS
from pipeline.problems.base import Instance


@dataclass(frozen=True)
class ReadOptions:
    """What a file may leave unsaid."""


def instance_from_data(data: Any, place: str, name: str) -> Instance:
    try:
        return PROBLEMS[data["problem"]].instance_type.model_validate({"name": name, **data})
    except (KeyError, TypeError, ValidationError) as error:
        raise InputError(f"{place}: {error}") from None


def read_instance(path: Path, options: ReadOptions | None = None) -> Instance:
    parse = json.loads if path.suffix == ".json" else yaml.safe_load
    return instance_from_data(parse(path.read_text("utf-8-sig")), str(path), path.stem)


def write_instance(instance: Instance, path: Path) -> None:
    path.write_text(json.dumps(instance.to_data(), ensure_ascii=False), "utf-8")
