"""Reads replays with the labels that tell their plans' instances, scenarios and solvers apart."""

from collections.abc import Sequence
from typing import Any

from pipeline.analysis.cells import grouped
from pipeline.analysis.study import CELL_AXES, DEFUZZIFICATION, Study, order
from pipeline.results.plan_hashes import of_stored_plans
from pipeline.toolkit.parts.risk import Replay

_SCENARIO = ("problem", "replayed_under", "together")
_SAMPLING = ("replayed_definition", "samples", "sample_seed", "deadline", "method")


def read_replays(study: Study, replay_ids: Sequence[str] | None = None) -> list[Replay]:
    """Read these replays, or else for each scenario those of one sampling, so that none mix."""
    source = "SELECT p.*, cell FROM stored.replays p JOIN cell_runs USING (run_id)"
    if replay_ids is not None:
        study.results.connection.execute(
            "CREATE OR REPLACE TEMP TABLE asked AS SELECT unnest(?::VARCHAR[]) AS replay_id",
            [list(replay_ids)],
        )
        source += " WHERE replay_id IN (FROM asked)"
    table = study.over_runs(source)
    if replay_ids is None:
        replays = _of_one_sampling(of_stored_plans(study.results, table).to_pylist())
    else:
        replays = table.to_pylist()
    rank = {replay_id: place for place, replay_id in enumerate(replay_ids or ())}
    keys = [order(cell, CELL_AXES) for cell in study.cells]
    replays.sort(
        key=lambda row: (
            keys[row["cell"]],
            row["seed"],
            rank.get(row["replay_id"], 0),
            (row["replayed_under"] != "crisp", row["replayed_under"], row["together"]),
        )
    )
    for row in replays:
        labels = study.cells[row.pop("cell")].labels
        row["synthetic"] = row["instance"] in study.synthetic
        row |= {axis: labels[axis] for axis in ("instance", "solver", *DEFUZZIFICATION)}
        row["planned_for"] = labels["scenario"]
    return replays


def _of_one_sampling(replays: list[Replay]) -> list[Replay]:
    """Keep the sampling that covers the most plans, and of several such, the one used last."""

    def preference(rows: list[Replay]) -> tuple[int, Any]:
        return len(rows), max(row["replayed_at"] for row in rows)

    return [
        row
        for rows in by_columns(replays, _SCENARIO).values()
        for row in max(by_columns(rows, _SAMPLING).values(), key=preference)
    ]


def by_columns(rows: Sequence[Replay], columns: Sequence[str]) -> dict[Any, list[Replay]]:
    return grouped(rows, lambda row: tuple(row.get(column) for column in columns))


def by_problem(replays: Sequence[Replay]) -> list[list[Replay]]:
    return list(by_columns(replays, ["problem"]).values())


def several_plans(replays: Sequence[Replay]) -> bool:
    return len({row.get("run_id") for row in replays}) > 1
