"""Finds a workflow, and overrides its keys with the user's options."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipeline.catalogue.bundled import bundled_folder
from pipeline.experiments.workflow.model import SolverEntry, Workflow
from pipeline.model.errors import InputError
from pipeline.model.instance import Instance
from pipeline.model.options import option
from pipeline.model.wording import unknown
from pipeline.toolkit.documents.json_or_yaml import YAML_SUFFIXES, read_document
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.validation import validated

WorkflowSpec = str | Path | Mapping[str, Any] | None

DEMO = "demo"


@dataclass(frozen=True, kw_only=True)
class Overrides:
    """Options that take the place of a workflow's keys. Paths start at the working folder."""

    instances: Sequence[str | Path | Instance] = ()
    scenarios: Sequence[str | Mapping[str, Any]] = ()
    rankings: Sequence[str] = ()
    rounding: str | None = None
    solvers: Sequence[str | Mapping[str, Any]] = ()
    seeds: int | Sequence[int] | None = None
    # One budget: either of these takes the place of both.
    time_limit: float | None = None
    iterations: int | None = None
    timeout: float | None = None
    # These two add to the workflow's.
    best_known: Sequence[str | Path] = ()
    reading: ReadOptions = field(default_factory=ReadOptions)

    def __post_init__(self) -> None:
        for key in ("instances", "scenarios", "rankings", "solvers", "best_known"):
            if isinstance(value := getattr(self, key), str | Path | Instance | Mapping):
                object.__setattr__(self, key, (value,))


@dataclass(frozen=True)
class WorkflowSource:
    workflow: Workflow
    name: str
    place: str  # For messages.
    folder: Path  # Where its relative paths start.


def bundled_workflows() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled_folder("workflows").glob("*.yaml"))}


def load_workflow(spec: WorkflowSpec) -> WorkflowSource:
    """Load a workflow from a file, a bundled name or data. None gives every key its default."""
    if spec is None or isinstance(spec, Mapping):
        workflow = validated(Workflow, dict(spec or {}), "workflow")
        return WorkflowSource(
            workflow, workflow.name or "sweep", "workflow" if spec else "", Path()
        )
    path = _path_of(str(spec))
    hint = f"To run it as an instance, give: {option('instances')} {spec}"
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".txt"):
        raise InputError(f"{path}: is not a workflow, which is a YAML file. {hint}")
    data = read_document(path)
    if data is None:
        raise InputError(f"{path}: is empty. A workflow needs at least the key instances.")
    if isinstance(data, dict) and "problem" in data and "instances" not in data:
        raise InputError(f"{path}: is an instance, not a workflow. {hint}")
    workflow = validated(Workflow, data, str(path))
    return WorkflowSource(workflow, workflow.name or path.stem, str(path), path.parent)


def overridden(workflow: Workflow, overrides: Overrides) -> Workflow:
    """Apply all overrides but the instances and best-known files, whose paths start elsewhere."""
    keys = ("scenarios", "rankings", "rounding", "solvers", "seeds", "time_limit", "iterations")
    values = {key: _plain(getattr(overrides, key)) for key in (*keys, "timeout")}
    data = {key: value for key, value in values.items() if value not in (None, [])}
    given = validated(Workflow, data, "options", lambda at: option(str(at[0])))
    changes = {key: getattr(given, key) for key in data}
    for key in {"scenarios", "solvers"} & changes.keys():
        changes[key] = _chosen(changes[key], getattr(workflow, key))
    if {"time_limit", "iterations"} & changes.keys():
        changes |= {"time_limit": given.time_limit, "iterations": given.iterations}
        changes["solvers"] = tuple(
            entry.model_copy(update={"time_limit": None, "iterations": None})
            if isinstance(entry, SolverEntry)
            else entry
            for entry in changes.get("solvers", workflow.solvers)
        )
    changes["reading"] = workflow.reading.overridden_by(overrides.reading)
    return workflow.model_copy(update=changes)


def _plain(value: Any) -> Any:
    """Turn tuples, ranges and NumPy's types into the lists and numbers that a file has."""
    if isinstance(value, tuple | range):
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _chosen(wanted: Sequence[Any], offered: Sequence[Any]) -> tuple[Any, ...]:
    """Replace each name by the workflow's entries of that name, where it has any."""
    return tuple(
        entry
        for name in wanted
        for entry in [e for e in offered if getattr(e, "name", e) == name] or [name]
    )


def _path_of(spec: str) -> Path:
    path, bundled = Path(spec), bundled_workflows()
    if path.exists() and not path.is_dir():
        return path
    if spec in bundled:
        return bundled[spec]
    if path.is_dir():
        raise InputError(
            f"{spec}: is a folder. To run its instances, give: {option('instances')} {spec}"
        )
    if path.suffix.lower() in (*YAML_SUFFIXES, ".json") or len(path.parts) > 1:
        raise InputError(f"{spec}: no such file.")
    raise InputError(f"{spec}: no such file, and {unknown('bundled workflow', spec, bundled)}")
