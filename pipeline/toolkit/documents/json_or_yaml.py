"""JSON and YAML files: instances, plans, workflows and cluster.yaml.

JSON is read within limits and with repeated keys refused, and is written one record a line.
"""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from pipeline.model.errors import InputError
from pipeline.toolkit.documents.disk import read_text, write_atomically
from pipeline.toolkit.documents.limits import MAX_JSON_VALUES, MAX_NESTING, TOO_DEEP

YAML_SUFFIXES = (".yaml", ".yml")


_WIDTH = 120  # A longer line is broken up, if it holds records.


def read_document(path: Path, encoding: str | None = None) -> Any:
    """Return the data in a JSON or YAML file, or None if it is empty."""
    return parse_document(read_text(path, encoding), str(path))


def parse_document(text: str, place: str) -> Any:
    # What stands before the brace of a .json file, such as a comment, is a fault of JSON.
    meant_as_json = place.lower().endswith(".json") and '":' in text[:2000]
    if meant_as_json or text.lstrip().startswith(("{", "[")):
        try:
            return _parse_json(text, place)
        except InputError as error:
            # YAML may be written in braces too, but a broken .json file must not pass as that.
            if not (place.lower().endswith(YAML_SUFFIXES) and "not valid JSON" in str(error)):
                raise
    from pipeline.toolkit.documents.yaml_text import parse_yaml  # Spares JSON the import of PyYAML.

    return parse_yaml(text, place)


def write_document(data: Any, path: Path) -> None:
    """Write YAML if the name ends in .yaml or .yml, and else JSON."""
    if path.suffix.lower() in YAML_SUFFIXES:
        from pipeline.toolkit.documents.yaml_text import yaml_text

        write_atomically(path, yaml_text(data))
    else:
        write_atomically(path, json_text(data))


def json_text(data: Any) -> str:
    return _indented(data, "") + "\n"


def _parse_json(text: str, place: str) -> Any:
    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            name = found.get("name") if key != "name" and "problem" not in found else None
            where = f' in "{name}"' if isinstance(name, str) else ""
            raise InputError(f'{place}: the key "{key}" is repeated{where}. Keep one.')
        return found

    if sum(map(text.count, ",[{")) > MAX_JSON_VALUES:
        raise InputError(f"{place}: holds more values than the limit of {MAX_JSON_VALUES:,}.")
    too_deep = InputError(f"{place}: {TOO_DEEP}")
    try:
        data = json.loads(text, object_pairs_hook=mapping, parse_int=_whole_number)
    except json.JSONDecodeError as error:
        where = f"{place}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: is not valid JSON: {_explain(error)}") from None
    except RecursionError:
        raise too_deep from None
    if _is_too_deep(data):
        raise too_deep
    return data


def _whole_number(digits: str) -> int | float:
    # Python refuses very long whole numbers. As floats they fail later, with their field named.
    return int(digits) if len(digits) < 100 else float(digits)


def _explain(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not after:
        return "it ends too soon. Was the file cut off?"
    if (before.endswith(",") and after[0] in "]}") or "trailing comma" in error.msg:
        return "a comma stands before a closing bracket. Remove it."
    if after[0] in "/#":
        return "JSON has no comments. Remove this one, or use YAML."
    if after[0] in "'“”„":
        return 'text must stand in straight double quotes (").'
    return f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}."


def _is_too_deep(data: Any) -> bool:
    level = [data] if isinstance(data, dict | list) else []
    for _ in range(MAX_NESTING):
        level = [m for nest in level for m in _members(nest) if isinstance(m, (dict, list))]
    return bool(level)


def _members(nest: Any) -> Any:
    return nest.values() if isinstance(nest, dict) else nest


def _indented(data: Any, indent: str) -> str:
    line = json.dumps(data, ensure_ascii=False, allow_nan=False, default=str)
    if not data or not isinstance(data, dict | list | tuple):
        return line
    if indent and (len(line) <= _WIDTH or not any(map(_holds_records, [data, *_members(data)]))):
        return line
    inner = indent + "  "
    if isinstance(data, dict):
        lines = [f"{inner}{_indented(str(k), '')}: {_indented(v, inner)}" for k, v in data.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return "[\n" + ",\n".join(inner + _indented(item, inner) for item in data) + f"\n{indent}]"


def _holds_records(data: Any) -> bool:
    if isinstance(data, dict):
        return any(isinstance(member, dict) and len(member) > 3 for member in data.values())
    return isinstance(data, list | tuple) and any(isinstance(m, dict | list | tuple) for m in data)
