"""A run's identity: a hash of everything that decides its result."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from pipeline.model.hashing import digest, json_cell
from pipeline.results.first_release import FIRST_SOLVERS

# Stored runs are recognised by these columns and the seed. A change would orphan them all.
_IDENTITY_COLUMNS = (
    "problem",
    "instance",
    "instance_hash",
    "scenario",
    "scenario_definition",
    "ranking",
    "rounding",
    "solver",
    "params",  # Only those that differ from the defaults, so a solver may gain more.
    "time_limit",
    "iteration_limit",
    "revision",
)


def configuration_id(columns: Mapping[str, Any]) -> str:
    first = FIRST_SOLVERS.get((columns["problem"], columns["solver"]))
    if first and columns["revision"] == "1":
        code_hash, defaults = first
        params = json_cell(defaults | json.loads(columns["params"]))
        columns = {**columns, "params": params, "revision": code_hash}
    return digest([columns[name] for name in _IDENTITY_COLUMNS])


def run_id(configuration: str, seed: int) -> str:
    return hashlib.sha256(f"{configuration}:{seed}".encode()).hexdigest()[:16]
