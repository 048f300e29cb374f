"""A crane plan as an assignment and an order, replayed with other durations."""

import heapq
from graphlib import TopologicalSorter

import numpy as np

from kernels.common.arrays import Floats, Ints
from kernels.common.lanes import LANES
from kernels.qcsp.replay import Sequence, Vessel, link, new_waits, replay
from pipeline.model.fields import mode_of
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan


class CraneReplay:
    """Replays the plans of one ranked instance."""

    def __init__(self, instance: QcspInstance) -> None:
        self.instance = instance
        self._number = {task.name: i for i, task in enumerate(instance.tasks)}
        self.planned_durations = np.array([mode_of(t.duration) for t in instance.tasks], float)
        self.vessel = self._vessel()
        self._waits = new_waits(self.vessel)
        self._finish = np.zeros((len(instance.tasks) + 1, LANES))

    def sequence_of(self, plan: QcspPlan) -> Sequence:
        """The assignment and order of a valid plan."""
        crane_number = {crane.name: k for k, crane in enumerate(self.instance.cranes)}
        rows = sorted(plan.tasks, key=lambda row: self._number[row.task])
        # By midpoints, a task of no duration stays ahead of one that starts at the same time.
        midpoints = np.array([row.start for row in rows]) + self.planned_durations / 2
        cranes = np.array([crane_number[row.crane] for row in rows], np.int64)
        return Sequence(self.ordered_by(midpoints), cranes)

    def ordered_by(self, keys: Floats) -> Ints:
        """The tasks by rising key, but none before its predecessors."""
        sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(keys)), ()))
        for before, after in self.instance.precedence:
            sorter.add(self._number[after], self._number[before])
        sorter.prepare()
        key_of, order = keys.tolist(), []
        ready: list[tuple[float, int]] = []
        while sorter.is_active():
            for task in sorter.get_ready():
                heapq.heappush(ready, (key_of[task], task))
            order.append(heapq.heappop(ready)[1])
            sorter.done(order[-1])
        return np.array(order, np.int64)

    def follow(self, sequence: Sequence) -> None:
        """Choose what the methods below replay."""
        self._sequence = sequence
        if not link(self.vessel, sequence, self._waits):
            raise ValueError("the order of the tasks breaks a precedence")

    def makespans(self, block: Floats) -> Floats:
        """One makespan for each lane of a block of durations."""
        replay(self._sequence, self._waits, block, self._finish)
        return self._finish[-1].copy()

    def makespan(self, durations: Floats) -> float:
        return float(self.makespans(np.repeat(durations.reshape(-1, 1), LANES, axis=1))[0])

    def schedule(self, durations: Floats) -> QcspPlan:
        """What happens with one duration for each task."""
        makespan = self.makespan(durations)
        finish, waits = self._finish[:, 0].tolist(), self._waits
        first, release = waits.first.tolist(), waits.release.tolist()
        awaited, lags = waits.task[: first[-1]].tolist(), waits.lag[: first[-1]].tolist()
        rows = {}
        for place, i in enumerate(self._sequence.order.tolist()):
            # Finish less duration would turn a start of 3 into 2.9999999999999996.
            allowed = (finish[awaited[w]] + lags[w] for w in range(first[place], first[place + 1]))
            task, crane = self.instance.tasks[i], self.instance.cranes[self._sequence.crane[i]]
            start = max([release[place], *allowed])
            rows[i] = CraneTask(
                task=task.name, crane=crane.name, bay=task.bay, start=start, finish=finish[i]
            )
        return QcspPlan(objective=makespan, tasks=tuple(rows[i] for i in sorted(rows)))

    def _vessel(self) -> Vessel:
        instance, number = self.instance, self._number
        pairs = set()
        for listed, relation in ((instance.precedence, 1), (instance.non_simultaneous, 0)):
            for i, j in listed:
                pairs |= {(number[i], number[j], relation), (number[j], number[i], -relation)}
        task, partner, relations = np.array(sorted(pairs), np.int64).reshape(-1, 3).T.copy()
        return Vessel(
            bay=np.array([task.bay for task in instance.tasks], np.int64),
            crane_bay=np.array([crane.bay for crane in instance.cranes], np.int64),
            crane_ready=np.array([crane.ready for crane in instance.cranes], float),
            spacing=instance.safety_margin + 1,
            travel_time=float(instance.travel_time),
            first_partner=np.searchsorted(task, np.arange(len(number) + 1)).astype(np.int64),
            partner=partner,
            relation=relations,
        )
