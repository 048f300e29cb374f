"""Validates data against a model, and words each fault as place, cause and cure."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from math import inf
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from pipeline.model.errors import InputError
from pipeline.model.wording import unknown

_Model = TypeVar("_Model", bound=BaseModel)
KeyPath = tuple[int | str, ...]

_MOST_SHOWN = 10
_LARGE_ENTRIES = 20_000  # A file with more has its beginning validated first.
_EXPECTED = {
    "int": "a whole number",
    "float": "a number",
    "string": "text",
    "bool": "true or false",
    "tuple": "a list",
    "list": "a list",
    "dict": "keys and values",
    "model": "keys and values",
    "datetime": "a date and time such as 2027-01-18 06:00",
}
_BOUNDS = {
    "greater_than": "above",
    "greater_than_equal": "at least",
    "less_than": "below",
    "less_than_equal": "at most",
}


def validated(
    model: type[_Model], data: Any, place: str, rows: Callable[[KeyPath], str | None] | None = None
) -> _Model:
    """Return the data as a model, or raise one InputError that lists its faults.

    For data that came from a table, ``rows`` tells the place of an entry such as ``("tasks", 3)``.
    """
    faults = _early_faults(model, data)
    if not faults:
        try:
            return model.model_validate(data)
        except ValidationError as error:
            faults = _worth_showing(error.errors(include_url=False))
    lines = []
    for fault in faults[:_MOST_SHOWN]:
        steps = list(_steps(fault, data))
        row = rows(tuple(key for key, _ in steps[:2])) if rows else None
        field = _field(steps[2:] if row else steps) + _owner(steps)
        lines.append(": ".join(filter(None, [row or place, field.strip(), _cause(model, fault)])))
    lines = [_visible(line) for line in dict.fromkeys(lines)]
    if len(faults) > _MOST_SHOWN:
        lines.append(f"{place}: and {len(faults) - _MOST_SHOWN:,} more faults.")
    raise InputError("\n".join(lines))


def _early_faults(model: type[BaseModel], data: Any) -> list[Mapping[str, Any]]:
    """Return the faults that a large file's beginning shows, before a million are gathered."""
    if not isinstance(data, dict):
        return []
    for key, field in model.model_fields.items():
        most = min((getattr(rule, "max_length", inf) for rule in field.metadata), default=inf)
        if isinstance(data.get(key), list) and len(data[key]) > most:
            limit = {"max_length": most}
            return [{"type": "too_long", "loc": (key,), "input": data[key], "ctx": limit}]
    left_out: list[int] = []
    beginning = _beginning(data, left_out)
    try:
        if sum(left_out) > _LARGE_ENTRIES:
            model.model_validate(beginning)
    except ValidationError as error:
        # Rules over the whole file, which have no location, cannot be judged on its beginning.
        return [fault for fault in _worth_showing(error.errors()) if fault["loc"]]
    return []


def _beginning(data: Any, left_out: list[int]) -> Any:
    if not isinstance(data, dict | list):
        return data
    most = 100 if isinstance(data, dict) else 20
    left_out.append(max(0, len(data) - most))
    if isinstance(data, list):
        return [_beginning(entry, left_out) for entry in data[:most]]
    return {key: _beginning(value, left_out) for key, value in islice(data.items(), most)}


def _visible(line: str) -> str:
    """Escape what cannot be seen, so that names which differ by a no-break space look different."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in line[:2000])


def _worth_showing(faults: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """Drop the fault that a list is too short, if only its faulty entries make it so."""
    return [
        fault
        for fault in faults
        if fault["type"] != "too_short" or len(fault["input"]) < fault["ctx"]["min_length"]
    ]


def _steps(fault: Mapping[str, Any], data: Any) -> Iterator[tuple[int | str, Any]]:
    """Yield the keys that lead to a fault, with their values, less pydantic's labels for unions."""
    for key in fault["loc"]:
        in_list = isinstance(data, list | tuple) and isinstance(key, int) and key < len(data)
        if in_list or (isinstance(data, dict) and key in data):
            data = data[key]
            yield key, data
        elif fault["type"] == "missing" and key == fault["loc"][-1]:
            yield key, None


def _field(steps: list[tuple[int | str, Any]]) -> str:
    path = "".join(f"[{key}]" if isinstance(key, int) else f".{key[:60]}" for key, _ in steps)
    return path.removeprefix(".")


def _owner(steps: list[tuple[int | str, Any]]) -> str:
    for key, value in steps:
        if isinstance(key, int) and isinstance(value, dict):
            name = value.get("name", value.get("task", value.get("vessel")))
            if isinstance(name, str | int | float):
                return f" ({shown(str(name))})"
    return ""


def shown(value: Any) -> str:
    """Return a value as a message quotes it."""
    if isinstance(value, dict | list | tuple):
        return "keys and values" if isinstance(value, dict) else "a list"
    if value is None:
        return "empty"
    if isinstance(value, float) and value.is_integer():
        return f"{value:.15g}"
    if isinstance(value, str) and len(value) > 60:
        value = value[:59] + "…"
    return json.dumps(value, ensure_ascii=False, default=str)


def _cause(model: type[BaseModel], fault: Mapping[str, Any]) -> str:
    kind, given, context = fault["type"], fault["input"], fault.get("ctx", {})
    if kind == "missing":
        return "is missing."
    if kind == "extra_forbidden":
        return unknown("key", str(fault["loc"][-1])[:60], _keys_at(model, fault["loc"][:-1]))
    if kind == "finite_number":
        return f"is {shown(given)}, but must be a finite number."
    if kind in _BOUNDS:
        [bound] = context.values()
        if kind == "greater_than_equal" and bound == 0:
            return f"is {shown(given)}, but cannot be negative."
        return f"is {shown(given)}, but must be {_BOUNDS[kind]} {bound:,.15g}."
    if kind == "too_long":
        return f"has {len(given):,} entries, but the limit is {context['max_length']:,}."
    if kind == "too_short":
        return f"has {len(given)} entries, but needs at least {context['min_length']}."
    if kind == "literal_error":
        newer = fault["loc"][-1:] == ("format_version",) and isinstance(given, int)
        cure = " A newer release may read it." if newer else ""
        return f"is {shown(given)}, but must be {context['expected']}.{cure}"
    if kind.endswith(("_type", "_parsing", "_from_float")) and kind.split("_")[0] in _EXPECTED:
        cure = " Put it in quotes." if kind == "string_type" and isinstance(given, bool) else ""
        return f"is {shown(given)}, but must be {_EXPECTED[kind.split('_')[0]]}.{cure}"
    message = str(context["error"]) if kind == "value_error" else fault["msg"]
    return message if message.endswith((".", "?")) else f"{message}."


def _keys_at(model: type[BaseModel], location: KeyPath) -> list[str]:
    models = [model]
    for key in location:
        fields = [found.model_fields[key] for found in models if key in found.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    keys = (field.alias or key for found in models for key, field in found.model_fields.items())
    return list(dict.fromkeys(keys))


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and not get_args(annotation):
        if issubclass(annotation, BaseModel):
            yield annotation
    else:
        for argument in get_args(annotation):
            yield from _models_in(argument)
