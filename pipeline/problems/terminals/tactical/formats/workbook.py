"""A terminal as the sheets of a workbook."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from pipeline.model.dates import Clock
from pipeline.model.fields import Fuzzy
from pipeline.problems.tbap.instance import ActualStay
from pipeline.problems.terminals.tactical.instance import Call, Terminal
from pipeline.toolkit.spreadsheets.names import name_list
from pipeline.toolkit.spreadsheets.sheets import Grid, grid_of


def sheets_of(terminal: Terminal) -> dict[str, Grid]:
    when = _Times(terminal)
    berths = terminal.berths
    sheets = {
        "calls": [_call(call, when) for call in terminal.vessels],
        "tasks": [task for call in terminal.vessels for task in _tasks(call)],
        "berths": [
            {"berth": berth.name, "opens": when(berth.opens), "closes": when(berth.closes)}
            for berth in berths
        ],
        "flows": [flow.model_dump(by_alias=True) for flow in terminal.flows],
        "housekeeping": [
            {"from": source.name, "to": target.name, "cost": cost}
            for source, costs in zip(berths, terminal.housekeeping_cost, strict=True)
            for target, cost in zip(berths, costs, strict=True)
        ],
        "capacity": list(_capacity(terminal, when)),
        "settings": [
            {"setting": setting, "value": value}
            for setting, value in _settings(terminal).items()
            if value is not None
        ],
    }
    return {name: grid_of(records) for name, records in sheets.items() if records}


class _Times:
    """Steps as dates, if the terminal has dates and they would read back as the same steps."""

    def __init__(self, terminal: Terminal) -> None:
        self.clock = Clock(terminal.starts_at, terminal.step_hours)
        self.dated = terminal.starts_at is not None and all(
            self._survives(call.latest_start)
            and (
                all(self._survives(step) for _, step in call.arrival)
                if isinstance(call.arrival, Fuzzy)
                else call.arrival % 1 == 0 and self._survives(call.arrival)
            )
            for call in terminal.vessels
        )

    def _survives(self, step: float) -> bool:
        near = abs(step * self.clock.step_hours) < 500_000
        return near and float(self.clock.step_at(self.clock.time_of(step))) == step

    def __call__(self, step: float) -> Any:
        return self.clock.time_of(step) if self.dated and self._survives(step) else step


def _ends(time: float | Fuzzy) -> tuple[float | None, float, float | None]:
    return (time.low, time.mode, time.high) if isinstance(time, Fuzzy) else (None, time, None)


def _call(call: Call, when: _Times) -> dict[str, Any]:
    times = [step if step is None else when(step) for step in _ends(call.arrival)]
    return {
        "vessel": call.name,
        **dict(zip(("earliest", "arrival", "latest"), times, strict=True)),
        "latest_start": when(call.latest_start),
        "min_cranes": call.min_cranes,
        "max_cranes": call.max_cranes,
        "only_berths": name_list(call.berths or ()),
        **(_actual(call.actual, when) if call.actual else {}),
    }


def _actual(actual: ActualStay, when: _Times) -> dict[str, Any]:
    times = {f"actual_{key}": getattr(actual, key) for key in ("start", "departure")}
    row = {key: when(step) for key, step in times.items() if step is not None} | {
        "berth": actual.berth
    }
    if actual.work_left is not None:  # As moves of one second each.
        row |= {
            "moves_left": round(actual.work_left * when.clock.step_seconds),
            "moves_per_hour": 3600,
        }
    return row


def _tasks(call: Call) -> Iterator[dict[str, Any]]:
    after, not_with = _firsts_by_second(call.precedence), _firsts_by_second(call.non_simultaneous)
    for task in call.tasks:
        yield {
            "vessel": call.name,
            "task": task.name,
            "bay": task.bay if task.ship_bay is None else task.ship_bay,
            **dict(zip(("low", "duration", "high"), _ends(task.duration), strict=True)),
            "after": name_list(after[task.name]),
            "not_with": name_list(not_with[task.name]),
        }


def _firsts_by_second(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    firsts = defaultdict(list)
    for first, second in pairs:
        firsts[second].append(first)
    return firsts


def _capacity(terminal: Terminal, when: _Times) -> Iterator[dict[str, Any]]:
    if isinstance(terminal.crane_capacity, tuple):
        start = 0
        for cranes, steps in groupby(terminal.crane_capacity):
            until = start + len(list(steps))
            yield {"from": when(start), "until": when(until), "cranes": cranes}
            start = until


def _settings(terminal: Terminal) -> dict[str, Any]:
    capacity = terminal.crane_capacity
    own = {"name", "note", "horizon", "step_hours", "starts_at"}
    cranes = {"unit_minutes", "travel_time", "safety_margin"}
    return {
        **terminal.model_dump(include=own | cranes),
        "shift_hours": terminal.steps_per_shift * terminal.step_hours,
        "crane_capacity": max(capacity) if isinstance(capacity, tuple) else capacity,
        **terminal.prices.model_dump(),
        "bay_numbers": "plain" if terminal.vessels[0].tasks[0].ship_bay is None else "ship",
    }
