"""The columns of ``replays``: one row for a stored plan under one scenario and way of sampling."""

import pyarrow as pa

from pipeline.results.dataset import Dataset

_NUMBER = pa.float64()
_CUT = pa.struct({"alpha": _NUMBER, "low": _NUMBER, "high": _NUMBER})
_VESSEL_RISK = pa.struct(
    {
        "vessel": pa.string(),
        "berth": pa.string(),
        "start": pa.int64(),
        "delay": _NUMBER,
        "avoidable_chance": _NUMBER,
        "unavoidable_chance": _NUMBER,
    }
)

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
            "planned": _NUMBER,  # The run's objective.
            # Of the makespan.
            **dict.fromkeys(("low", "mode", "high", "mean", "std", "median", "p90"), _NUMBER),
            "deadline": _NUMBER,
            "deadline_chance": _NUMBER,
            # Summed over vessels.
            **dict.fromkeys(("delay", "delay_p90", "waiting"), _NUMBER),
            **dict.fromkeys(("avoidable_misses", "unavoidable_misses"), _NUMBER),
            "method": pa.int64(),
            "version": pa.string(),
            "replayed_at": pa.timestamp("us"),  # UTC.
            "alpha_cuts": pa.list_(_CUT),
            "vessel_risks": pa.list_(_VESSEL_RISK),
        }
    ),
)
