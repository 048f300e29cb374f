"""A run's identity: a hash of everything that decides its result."""

import hashlib
from collections.abc import Mapping
from typing import Any

from pipeline.problems.base import digest

# Stored runs are recognised by these columns and the seed. A change would orphan them all.
_DECISIVE = (
    "problem",
    "instance",
    "instance_hash",
    "scenario",
    "scenario_definition",
    "ranking",
    "rounding",
    "solver",
    "all_params",
    "time_limit",
    "iteration_limit",
    "code_hash",
)


def cell_id(columns: Mapping[str, Any]) -> str:
    return digest([columns[name] for name in _DECISIVE])


def run_id(cell: str, seed: int) -> str:
    return hashlib.sha256(f"{cell}:{seed}".encode()).hexdigest()[:16]
