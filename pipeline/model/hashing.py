"""Hashes of data. Stored results are recognised by them, so they must never change."""

import hashlib
import json
from collections.abc import Collection
from dataclasses import fields
from typing import Any


def digest(data: Any) -> str:
    """Return a stable 64-bit hash of JSON data."""
    text = json.dumps(whole_numbers(data), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def hashed_fields(record: Any, always: Collection[str] = ()) -> dict[str, Any]:
    """Return a dataclass's fields but those at their default, so a new one changes no hash."""
    values = ((field, getattr(record, field.name)) for field in fields(record))
    return {field.name: v for field, v in values if field.name in always or v != field.default}


def whole_numbers(data: Any) -> Any:
    """Write 12.0 as 12, so that files read well and equal numbers hash alike."""
    if isinstance(data, float):
        return int(data) if data.is_integer() else data
    if isinstance(data, dict):
        return {key: whole_numbers(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [whole_numbers(value) for value in data]
    return data


def json_cell(data: Any) -> str:
    """Write JSON in which equal data give equal text. What it cannot hold is named by its type."""
    return json.dumps(
        whole_numbers(data),
        sort_keys=True,
        ensure_ascii=False,
        default=lambda value: f"<{type(value).__name__}>",
    )
