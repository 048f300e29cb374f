"""JSON Schemas, made from the models that validate our files."""

from typing import Any

from pydantic import TypeAdapter

_DIALECT = "https://json-schema.org/draft/2020-12/schema"
# Pydantic leaves a bound under its own name where it follows a validator.
_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}


def json_schema(model: Any, title: str) -> dict[str, Any]:
    """Return the schema of a model or a union of models. Rules that span fields are not in it."""
    return {"$schema": _DIALECT, **_as_we_read(TypeAdapter(model).json_schema()), "title": title}


def _as_we_read(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_as_we_read(inner) for inner in schema]
    if not isinstance(schema, dict):
        return schema
    schema = {key: _as_we_read(inner) for key, inner in schema.items()}
    for ours, standard in _BOUNDS.items():
        if isinstance(schema.get(ours), int | float):
            schema[standard] = schema.pop(ours)
    if "oneOf" in schema:
        schema["anyOf"] = schema.pop("oneOf")
    if schema.get("type") == "string" and "maxLength" in schema:
        schema["type"] = ["string", "number"]  # A name may be written as a number.
    if schema.get("format") == "date-time":
        del schema["format"]  # That format demands a time zone, and ours are local times.
    properties = schema.get("properties", {})
    if "const" in properties.get("problem", {}):
        schema["required"] = ["problem", *schema.get("required", [])]
        properties["$schema"] = {"type": "string"}
    return schema
