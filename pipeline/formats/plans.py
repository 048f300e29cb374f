"""Reads and writes plans."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeline.formats.documents import read_document, write_document
from pipeline.formats.options import ReadOptions
from pipeline.formats.validation import validated
from pipeline.problems import PROBLEMS
from pipeline.problems.base import Instance, Plan


def read_plan(path: Path, instance: Instance, options: ReadOptions | None = None) -> Plan:
    return validated(PROBLEMS[instance.problem].plan_type, read_document(path), str(path))


def read_plan_extra(path: Path, options: ReadOptions | None = None) -> dict[str, Any]:
    data = read_document(path)
    own = {key for problem in PROBLEMS.values() for key in problem.plan_type.model_fields}
    return {key: data[key] for key in data if key not in own} if isinstance(data, dict) else {}


def write_plan(
    plan: Plan, instance: Instance, path: Path, extra: Mapping[str, Any] | None = None
) -> None:
    write_document({**(extra or {}), **plan.to_data()}, path)
