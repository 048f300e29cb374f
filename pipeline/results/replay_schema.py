"""The columns of ``replays``: one row for a stored plan under one scenario and way of sampling."""

import pyarrow as pa

from pipeline.problems import PROBLEMS
from pipeline.results.dataset import Dataset
from pipeline.toolkit import parts
from pipeline.toolkit.parts.risk import Detail

RISKS = {name: part.RISK for name, part in parts.REPLAY.of_all(PROBLEMS.values()).items()}
_OWN = {name: kind for risk in RISKS.values() for name, kind in risk.stored.items()}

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
            **{name: kind for name, kind in _OWN.items() if not pa.types.is_nested(kind)},
            "method": pa.int64(),  # The revision of the problem's replay.
            "version": pa.string(),
            "replayed_at": pa.timestamp("us"),  # UTC.
            **{name: kind for name, kind in _OWN.items() if pa.types.is_nested(kind)},
        }
    ),
)


def replay_details() -> list[Detail]:
    """Every problem's tables of the nested columns."""
    return [detail for risk in RISKS.values() for detail in risk.details]


def replay_table_names() -> list[str]:
    """The tables that a stress test can show."""
    return ["plans", *dict.fromkeys(own.name for own in replay_details()), "summary"]
