"""The columns of a results folder. They are a promise: add to them, never rename."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, get_args

import pyarrow as pa

from pipeline.model.fuzzy.scenarios import scenario_definition, scenario_from
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.plan import PlanRow
from pipeline.problems import PROBLEMS
from pipeline.results.first_release import REVISION_SQL
from pipeline.toolkit import parts
from pipeline.toolkit.parts.risk import Detail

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


RISKS = {name: part.RISK for name, part in parts.REPLAY.of_all(PROBLEMS.values()).items()}
_RISK_COLUMNS = {name: kind for risk in RISKS.values() for name, kind in risk.stored.items()}
_JSON_TYPES = {"string": pa.string(), "integer": pa.int64(), "number": pa.float64()}
_IMPROVEMENT = pa.struct(
    {"seconds": pa.float64(), "iterations": pa.int64(), "objective": pa.float64()}
)


@dataclass(frozen=True)
class Dataset:
    """A folder of Parquet files, and the SQL table of the same name.

    A column that is a list of structs becomes an SQL table of its own, and so does such a list
    within those structs, whose rows carry the first field of the row that holds them. If there is
    a column ``status``, a row in which it is "error" gives way to a later row with the same key.
    """

    name: str
    key: str  # The column that identifies a row: 16 hexadecimal digits, as from ``digest``.
    schema: pa.Schema
    # For each column that an earlier release did not write: SQL that gives its value.
    when_empty: Mapping[str, str] = field(default_factory=dict)

    @property
    def nested(self) -> list[str]:
        return _lists_of_rows(self.schema)

    @property
    def nested_twice(self) -> dict[str, tuple[str, str]]:
        """Map each list within a column's rows to that column and its rows' first field."""
        row_types = {column: self.schema.field(column).type.value_type for column in self.nested}
        return {
            inner: (column, fields[0].name)
            for column, fields in row_types.items()
            for inner in _lists_of_rows(fields)
        }

    def table(self, rows: list[dict[str, Any]]) -> pa.Table:
        """Turn rows into an Arrow table. A column that a row leaves out is null."""
        return pa.Table.from_pylist(rows, schema=self.schema)


def _lists_of_rows(fields: Iterable[pa.Field]) -> list[str]:
    lists = (each for each in fields if pa.types.is_list(each.type))
    return [each.name for each in lists if pa.types.is_struct(each.type.value_type)]


def _plan_column(row_type: type[PlanRow]) -> pa.DataType:
    """Return the type of a plan's column. A row may hold rows, as a vessel holds its gangs."""
    types = {}
    for name, schema in row_type.model_json_schema()["properties"].items():
        kind = schema.get("anyOf", [schema])[0]["type"]
        inner = get_args(row_type.model_fields[name].annotation)
        types[name] = _plan_column(inner[0]) if kind == "array" else _JSON_TYPES[kind]
    return pa.list_(pa.struct(types))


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


# One row for a stored plan under one scenario and way of sampling.
REPLAYS = Dataset(
    "replays",
    key="replay_id",
    schema=pa.schema(
        {
            "replay_id": pa.string(),
            "run_id": pa.string(),
            "plan_hash": pa.string(),
            "problem": pa.string(),
            "instance": pa.string(),
            "solver": pa.string(),
            "seed": pa.int64(),  # Of the run.
            "planned_for": pa.string(),
            "replayed_under": pa.string(),
            "replayed_definition": pa.string(),  # JSON.
            "samples": pa.int64(),
            "sample_seed": pa.int64(),
            "together": pa.bool_(),
            "varied": pa.string(),  # In words. Empty if nothing did.
            "planned": pa.float64(),  # The run's objective.
            **{name: kind for name, kind in _RISK_COLUMNS.items() if not pa.types.is_nested(kind)},
            "method": pa.int64(),  # The revision of the problem's replay.
            "version": pa.string(),
            "replayed_at": pa.timestamp("us"),  # UTC.
            **{name: kind for name, kind in _RISK_COLUMNS.items() if pa.types.is_nested(kind)},
        }
    ),
)


DATASETS: tuple[Dataset, ...] = (RUNS, REPLAYS)


def replay_details() -> list[Detail]:
    """List every problem's tables of the nested columns of replays."""
    return [detail for risk in RISKS.values() for detail in risk.details]


def replay_table_names() -> list[str]:
    """List the tables that a stress test can show."""
    return ["plans", *dict.fromkeys(own.name for own in replay_details()), "summary"]


def treatment_columns(treatment: Treatment) -> dict[str, str]:
    """Spell a treatment out, so that a scenario outlives the workflow that defined it."""
    return {
        "scenario": treatment.scenario.name,
        "scenario_definition": scenario_definition(treatment.scenario),
        "ranking": treatment.ranking,
        "rounding": treatment.rounding,
    }


def treatment_from(row: Mapping[str, Any]) -> Treatment:
    scenario = scenario_from(row["scenario"], row["scenario_definition"])
    return Treatment(scenario, row["ranking"], row["rounding"])
