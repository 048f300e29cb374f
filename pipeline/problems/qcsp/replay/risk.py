"""The figures of a crane plan's replay: how they are stored and shown."""

from collections.abc import Sequence

import pyarrow as pa

from pipeline.toolkit.parts.risk import ComparedFigure, Detail, Replay, Risk
from pipeline.toolkit.tables.model import Column

_NUMBER = pa.float64()
_CUT = pa.struct({"alpha": _NUMBER, "low": _NUMBER, "high": _NUMBER})
_ON_TIME = Column("deadline_chance", "by deadline", ".1%")


def _makespans(keys: str, group: str = "") -> list[Column]:
    return [Column(key, spec=".1f", group=group) for key in keys.split()]


def _cuts(replays: Sequence[Replay], for_people: bool) -> tuple[str, list[Replay]]:
    return "α-cuts of the makespan", [row | cut for row in replays for cut in row["alpha_cuts"]]


def _overrun(replay: Replay) -> Replay:
    planned = replay["planned"]
    return {"overrun_percent": 100 * (replay["p90"] / planned - 1) if planned else 0.0}


RISK = Risk(
    revision=1,
    stored={
        **dict.fromkeys(("low", "mode", "high", "mean", "std", "median", "p90"), _NUMBER),
        **dict.fromkeys(("deadline", "deadline_chance"), _NUMBER),
        "alpha_cuts": pa.list_(_CUT),
    },
    of_plan=(
        *_makespans("planned"),
        *_makespans("low mode high", "fuzzy makespan"),
        *_makespans("mean median p90", "sampled"),
        _ON_TIME,
    ),
    averaged=(
        *_makespans("planned mean p90", "makespan"),
        Column("overrun_percent", "p90 over plan %", "+.1f"),
        _ON_TIME,
    ),
    compared=(ComparedFigure("mean", "mean makespan"), ComparedFigure("p90", "90th percentile")),
    meaning="p90 is the makespan that nine samples in ten stay within.",
    verdict="have a 90th percentile {overrun_percent:+.1f}% from the makespan that they promise",
    panels=(
        Column("planned", "Makespan as planned", ",.1f"),
        Column("mean", "Mean makespan", ",.1f"),
        Column("p90", "90th percentile", ",.1f"),
    ),
    pooled_panels=(
        Column("overrun_percent", "90th percentile over plan (%)", "+.1f"),
        Column("mean_change", "Mean, change (%)", "+.2f"),
        Column("p90_change", "90th percentile, change (%)", "+.2f"),
    ),
    details=[
        Detail(
            "cuts",
            "only crane plans have cuts",
            _cuts,
            [Column("alpha", spec=".1f"), Column("low", spec=".2f"), Column("high", spec=".2f")],
        )
    ],
    derived=_overrun,
)
