"""Replays both levels as one: a vessel's work lasts as long as its crane schedule does."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from kernels.common.arrays import Floats
from kernels.common.lanes import LANES
from pipeline.model.fields import mode_of, triangle_of
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.fuzzy.scenarios import Scenario
from pipeline.model.hashing import digest
from pipeline.planning.replay import JoinedPlan
from pipeline.planning.run import Case
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.replay.simulation import CraneReplay
from pipeline.toolkit.solving.sampling import Sampler
from pipeline.toolkit.solving.slices import compile_once

_REVISION = 1  # Raise it with any change to how schedules give times, to renew stored replays.


class CraneLevel(NamedTuple):
    """One vessel's crane problem and its plan."""

    case: Case
    plan: QcspPlan
    units_per_step: float


class Schedule(NamedTuple):
    """One vessel's crane schedule, in crane time units from when its cranes set out."""

    case: Case
    plan: QcspPlan
    row: int  # Of the berth level's times: the one that is this vessel's work.
    scale: float  # That work, in steps or moves, for each unit of the makespan.


class _Work:
    """Replays one schedule."""

    def __init__(self, schedule: Schedule, tasks: slice) -> None:
        self.row, self._scale, self._tasks = schedule.row, schedule.scale, tasks
        ranked = cast(QcspInstance, schedule.case.ranked)
        self._replay = CraneReplay(ranked)
        self._replay.follow(self._replay.sequence_of(schedule.plan))
        durations = {task.name: mode_of(task.duration) for task in ranked.tasks}
        planned = max(row.start + durations[row.task] for row in schedule.plan.tasks)
        unhurried = self._replay.makespans(_lanes(np.array([*durations.values()])[:, None]))[0]
        # A schedule that was continued from a now holds time that is lost already.
        self._lost = max(0.0, planned - unhurried)

    def of(self, times: Floats) -> Floats:
        return (self._replay.makespans(times[self._tasks]) + self._lost) * self._scale


class TerminalSampler(Sampler):
    """The berth level's times. Tasks are drawn with them, so ``together`` holds for both levels."""

    def __init__(
        self,
        berth_times: Sequence[Triangle],
        schedules: Sequence[Schedule],
        durations: Scenario,
        together: bool,
    ) -> None:
        triangles, self._rows = [*berth_times], len(berth_times)
        self._works = []
        for schedule in schedules:
            own = schedule.case.instance.triangles(durations)
            self._works.append(_Work(schedule, slice(len(triangles), len(triangles) + len(own))))
            triangles += own
        self._drawn = drawn = Sampler(triangles, together)
        # A fixed order's makespan rises with every duration, so its ends come from theirs.
        self.low, self.mode, self.high = (
            self._at_berths(_lanes(end))[:, :1] for end in (drawn.low, drawn.mode, drawn.high)
        )

    def blocks(self, samples: int, seed: int) -> Iterator[tuple[Floats, int]]:
        for block, count in self._drawn.blocks(samples, seed):
            yield self._at_berths(block), count

    def _at_berths(self, times: Floats) -> Floats:
        own = times[: self._rows].copy()
        for work in self._works:
            own[work.row] = work.of(times)
        return own


def _lanes(column: Floats) -> Floats:
    return np.repeat(column.astype(float), LANES, axis=1)


@dataclass(frozen=True, kw_only=True)
class TwoLevels(JoinedPlan):
    """A berth plan, and the crane schedules beneath it."""

    typed: Case  # The berth level with the file's own times, and the treatment of its arrivals.
    schedules: Sequence[Schedule]

    @property
    def cases(self) -> list[Case]:
        return [self.typed, *(schedule.case for schedule in self.schedules)]

    @property
    def identity(self) -> str:
        cases = [[case.instance.content_hash(), case.treatment.names()] for case in self.cases]
        plans = [[each.plan.to_data(), each.row, each.scale] for each in self.schedules]
        return digest([cases, plans, _REVISION])

    def sampler(self, arrivals: Scenario, durations: Scenario, together: bool) -> Sampler:
        week, vessels = self.typed.instance, len(self.plan.rows)
        # A tactical week has no times of work, so there each vessel gets a row for it.
        work = week.triangles(durations)[vessels:] or [triangle_of(0)] * vessels
        times = [*week.triangles(arrivals)[:vessels], *work]
        compile_once("qcsp", partial(TerminalSampler, times, self.schedules[:1], durations, False))
        return TerminalSampler(times, self.schedules, durations, together)
