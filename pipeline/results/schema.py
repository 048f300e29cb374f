"""The columns of a results folder. They are a promise: add to them, never rename."""

from typing import get_args

import pyarrow as pa

from pipeline.model.plan import PlanRow
from pipeline.problems import PROBLEMS
from pipeline.results.dataset import Dataset
from pipeline.results.first_release import REVISION_SQL
from pipeline.results.replay_schema import REPLAYS

FORMAT_VERSION = 1

# Runs that agree in these solve the same model: a case.
CASE_COLUMNS = (
    "problem",
    "instance",
    "instance_hash",
    "scenario",
    "scenario_definition",
    "ranking",
    "rounding",
)

_JSON_TYPES = {"string": pa.string(), "integer": pa.int64(), "number": pa.float64()}


def _plan_column(row_type: type[PlanRow]) -> pa.DataType:
    """A row may hold rows of its own, as a vessel holds its gangs."""
    types = {}
    for name, field in row_type.model_json_schema()["properties"].items():
        kind = field.get("anyOf", [field])[0]["type"]
        inner = get_args(row_type.model_fields[name].annotation)
        types[name] = _plan_column(inner[0]) if kind == "array" else _JSON_TYPES[kind]
    return pa.list_(pa.struct(types))


_IMPROVEMENT = pa.struct(
    {"seconds": pa.float64(), "iterations": pa.int64(), "objective": pa.float64()}
)

RUNS = Dataset(
    "runs",
    key="run_id",
    schema=pa.schema(
        {
            "run_id": pa.string(),
            "sweep": pa.string(),
            "problem": pa.string(),
            "instance": pa.string(),
            "instance_hash": pa.string(),
            "scenario": pa.string(),
            "ranking": pa.string(),
            "rounding": pa.string(),
            "solver": pa.string(),
            "params": pa.string(),  # JSON: those that differ from the solver's defaults.
            "seed": pa.int64(),
            "time_limit": pa.float64(),
            "iteration_limit": pa.int64(),
            "status": pa.string(),
            "objective": pa.float64(),
            "bound": pa.float64(),
            "best_known": pa.float64(),
            "gap_percent": pa.float64(),
            "seconds": pa.float64(),
            "seconds_to_best": pa.float64(),
            "iterations": pa.int64(),
            "evaluations": pa.int64(),
            "stop_reason": pa.string(),
            "message": pa.string(),
            "all_params": pa.string(),  # JSON: defaults included.
            "scenario_definition": pa.string(),  # JSON.
            "version": pa.string(),
            "format_version": pa.int64(),
            "code_hash": pa.string(),
            "host": pa.string(),
            "cpu": pa.string(),
            # UTC, but not marked so: DuckDB cannot hand a zoned time to Python without pytz.
            "started_at": pa.timestamp("us"),
            "revision": pa.string(),  # A built-in solver's number, or the hash of a user's.
            "improvements": pa.list_(_IMPROVEMENT),
            **{problem.table: _plan_column(problem.row_type) for problem in PROBLEMS.values()},
        }
    ),
    when_empty={"revision": REVISION_SQL},
)

DATASETS: tuple[Dataset, ...] = (RUNS, REPLAYS)
