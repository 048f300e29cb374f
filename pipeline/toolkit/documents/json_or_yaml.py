"""JSON and YAML files: instances, plans, workflows and cluster.yaml."""

from pathlib import Path
from typing import Any

from pipeline.model.errors import InputError
from pipeline.toolkit.documents.disk import read_text, write_atomically
from pipeline.toolkit.documents.json_text import json_text, parse_json

YAML_SUFFIXES = (".yaml", ".yml")


def read_document(path: Path, encoding: str | None = None) -> Any:
    """The data in a JSON or YAML file, or None if it is empty."""
    return parse_document(read_text(path, encoding), str(path))


def parse_document(text: str, place: str) -> Any:
    # What stands before the brace of a .json file, such as a comment, is a fault of JSON.
    meant_as_json = place.lower().endswith(".json") and '":' in text[:2000]
    if meant_as_json or text.lstrip().startswith(("{", "[")):
        try:
            return parse_json(text, place)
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
