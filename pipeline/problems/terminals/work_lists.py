"""A vessel's work list as a crane problem, for both kinds of terminal."""

import math
from typing import Any

from pydantic import ValidationError

from pipeline.model.fields import Fuzzy, Record
from pipeline.problems.qcsp.instance import Crane, QcspInstance, Task


def crane_problem(terminal: Any, call: Any, cranes: int) -> QcspInstance:
    """Return the vessel with that many cranes, spread evenly from its first bay."""
    first, last = min(t.bay for t in call.tasks), max(t.bay for t in call.tasks)
    spacing = max(terminal.safety_margin + 1, (last - first + 1) // cranes)
    return QcspInstance(
        name=f"{call.name} ({cranes} {'crane' if cranes == 1 else 'cranes'})",
        note=terminal.note,
        travel_time=terminal.travel_time,
        safety_margin=terminal.safety_margin,
        cranes=tuple(Crane(name=f"QC{k + 1}", bay=first + k * spacing) for k in range(cranes)),
        tasks=call.tasks,
        precedence=call.precedence,
        non_simultaneous=call.non_simultaneous,
    )


def require_open_cranes(tasks: tuple[Task, ...], min_cranes: int, max_cranes: int) -> None:
    if min_cranes > max_cranes:
        raise ValueError(f"min_cranes {min_cranes} is above max_cranes {max_cranes}")
    for task in tasks:
        if task.crane is not None:
            raise ValueError(f'task "{task.name}" names a crane, but the plan chooses those')


def fault_at(place: str, error: ValidationError) -> ValueError:
    """Restate what one of the two problems found as a fault of the terminal."""
    fault = error.errors()[0]
    path = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in fault["loc"])
    cause = fault["msg"].removeprefix("Value error, ")
    return ValueError(f"{place}{path[1:]}{': ' if path else ''}{cause}")


def shared_fields(record: Record, other: type[Record]) -> dict[str, Any]:
    return {key: value for key, value in record if key in other.model_fields}


def vague_minutes(minutes: float) -> Fuzzy:
    mode = max(1, round(minutes))
    return Fuzzy(low=math.ceil(0.9 * mode), mode=mode, high=math.floor(1.25 * mode))
