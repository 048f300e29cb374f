"""From a vessel's crane schedules to the profiles that the berth plan chooses among."""

import math
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from pipeline.model.errors import InputError
from pipeline.model.fields import mode_of
from pipeline.model.limits import MAX_HORIZON
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.tbap.instance import Profile
from pipeline.problems.tbap.plan import Berthing
from pipeline.problems.terminals.tactical.instance import Call, Terminal
from pipeline.problems.terminals.tactical.plan import Visit
from pipeline.terminal.runs import tasks_in_steps

# In steps: a finish that rounding puts just past the end of a step does not open another.
_SLACK = 1e-9


class ProfileOption(NamedTuple):
    """A profile, and the schedule that it was made from."""

    profile: Profile
    crane_count: int
    schedule: QcspPlan

    def visit(self, terminal: Terminal, berthing: Berthing) -> Visit:
        """Shift the schedule to the terminal's time."""
        return Visit(
            vessel=berthing.vessel,
            berth=berthing.berth,
            start=berthing.start,
            finish=berthing.start + len(self.profile.cranes),
            cranes=self.profile.cranes,
            crane_count=self.crane_count,
            tasks=tasks_in_steps(self.schedule, berthing.start, terminal.units_per_step),
        )


def profile_options(
    terminal: Terminal, call: Call, schedules: Mapping[int, QcspPlan]
) -> list[ProfileOption]:
    """Make a profile for each crane count and each step of a shift at which the stay may start."""
    found: dict[Profile, ProfileOption] = {}
    for count, schedule in sorted(schedules.items()):
        held = _cranes_held(terminal, call, count, schedule)
        for offset, cranes in _by_whole_shifts(held, terminal.steps_per_shift):
            profile = Profile(
                cranes=cranes, value=_value(terminal, call, cranes), shift_offset=offset
            )
            found.setdefault(profile, ProfileOption(profile, count, schedule))
    return list(found.values())


def _cranes_held(terminal: Terminal, call: Call, count: int, schedule: QcspPlan) -> list[int]:
    """Count each step's cranes: from setting out until their last task, and while shut in."""
    spans = {}
    for k, crane in enumerate(terminal.crane_problem(call, count).cranes):
        if rows := [row for row in schedule.tasks if row.crane == crane.name]:
            sets_out = min(
                row.start - terminal.travel_time * abs((row.bay or 0) - crane.bay) for row in rows
            )
            done = max(row.finish or 0 for row in rows)
            first = max(0, math.floor(sets_out / terminal.units_per_step + _SLACK))
            end = max(first + 1, math.ceil(done / terminal.units_per_step - _SLACK))
            spans[k] = range(first, end)
    steps = max(span.stop for span in spans.values())
    if steps > MAX_HORIZON:
        raise InputError(
            f'vessel "{call.name}" would stay {steps:,} steps. Check its durations, which are '
            f"read in units of {terminal.unit_minutes:g} minutes (unit_minutes)."
        )
    working = [[k for k, span in spans.items() if step in span] for step in range(steps)]
    return [cranes[-1] - cranes[0] + 1 if cranes else 0 for cranes in working]


def _by_whole_shifts(held: list[int], shift: int) -> Iterator[tuple[int | None, tuple[int, ...]]]:
    """Give each shift the cranes of its busiest step, as gangs change only between shifts."""
    if shift == 1 or len(set(held)) == 1:
        yield None, tuple(held)
        return
    for offset in range(shift):
        cranes: list[int] = []
        for _, steps in groupby(enumerate(held, offset), lambda step: step[0] // shift):
            counts = [count for _, count in steps]
            cranes += [max(counts)] * len(counts)
        yield offset, tuple(cranes)


def _value(terminal: Terminal, call: Call, cranes: tuple[int, ...]) -> float:
    prices = terminal.prices
    work_hours = sum(mode_of(task.duration) for task in call.tasks) * terminal.unit_minutes / 60
    cost_per_hour = prices.berth_hour * len(cranes) + prices.crane_hour * sum(cranes)
    return prices.work_hour * work_hours - terminal.step_hours * cost_per_hour
