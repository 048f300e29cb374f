"""The best schedule that a search has found."""

from kernels.qcsp.schedule import Schedule, copy_of, decode
from pipeline.model.plan import Plan
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.solvers.arrays import VesselArrays
from pipeline.problems.qcsp.solvers.greedy import nearest_cranes, swept


class Incumbent:
    """Begins as the user's plan, repaired, or else as the greedy one."""

    def __init__(self, arrays: VesselArrays, start: Plan | None) -> None:
        self._arrays, self.vessel = arrays, arrays.vessel
        self.schedule = swept(self.vessel, nearest_cranes(self.vessel))
        if isinstance(start, QcspPlan):
            self.schedule = arrays.repaired(start, self.schedule)
        self.makespan = decode(self.vessel, self.schedule)
        # No schedule ends sooner.
        self.bound = 0.0

    @property
    def target(self) -> float:
        """A schedule that ends by this time is better."""
        return self.makespan - 0.75 * self.vessel.grain

    @property
    def optimal(self) -> bool:
        return self.target < self.bound

    @property
    def objective(self) -> float:
        return self._arrays.real_time(self.makespan)

    def offer(self, schedule: Schedule) -> bool:
        """Time a copy of the schedule in full, and keep it if it is better."""
        schedule = copy_of(schedule)
        makespan = decode(self.vessel, schedule)
        better = makespan <= self.target
        if better:
            self.schedule, self.makespan = schedule, makespan
        return better

    def plan(self) -> QcspPlan:
        return self._arrays.plan(self.schedule)
