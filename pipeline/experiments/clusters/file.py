"""Finds and reads cluster.yaml."""

from pathlib import Path
from typing import Any, Literal

import platformdirs

from pipeline.experiments.clusters.settings import KINDS, Cluster
from pipeline.model.errors import InputError
from pipeline.model.fields import Name, Record
from pipeline.model.wording import unknown
from pipeline.toolkit.documents.json_or_yaml import read_document
from pipeline.toolkit.documents.validation import validated

FILE_NAME = "cluster.yaml"
_PATH_KEYS = ("ca", "cert", "key", "ssh_config", "shared_folder")


class ClusterFile(Record):
    format_version: Literal[1] = 1
    clusters: dict[Name, dict[str, Any] | None] | None = None


def find_cluster_file() -> Path | None:
    folders = (Path(), platformdirs.user_config_path("seaside-pipeline"))
    return next((folder / FILE_NAME for folder in folders if (folder / FILE_NAME).exists()), None)


def read_clusters(path: Path) -> dict[str, Cluster]:
    """Every cluster of the file, or one InputError with all that is wrong in them."""
    data = read_document(path)
    entries = validated(ClusterFile, {} if data is None else data, str(path)).clusters or {}
    clusters, errors = {}, []
    for name, entry in entries.items():
        try:
            cluster = _cluster(name, entry or {}, f'{path}, cluster "{name}"')
            clusters[name] = _with_absolute_paths(cluster, path.absolute().parent)
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n".join(errors))
    return clusters


def _cluster(name: str, entry: dict[str, Any], place: str) -> Cluster:
    kind = str(entry.get("kind", name))
    if kind in KINDS:
        return validated(KINDS[kind], {**entry, "kind": kind}, place)
    if "kind" in entry:
        raise InputError(f"{place}: {unknown('kind', kind, KINDS)}")
    known = dict.fromkeys(key for model in KINDS.values() for key in model.model_fields)
    errors = [unknown("key", key, known) for key in entry if key not in known]
    errors.append(f"kind is missing. Choose from {', '.join(KINDS)}.")
    raise InputError("\n".join(f"{place}: {error}" for error in errors))


def _with_absolute_paths(record: Any, folder: Path) -> Any:
    """Paths in the file count from its folder."""
    changes: dict[str, Any] = {}
    for key, value in record:
        if isinstance(value, Record):
            changes[key] = _with_absolute_paths(value, folder)
        elif key in _PATH_KEYS and value:
            changes[key] = str(folder / value)
    return record.model_copy(update=changes)
