"""The best schedule that a search has found."""

from kernels.qcsp.schedule import CraneSchedule, copy_of, decode
from pipeline.model.plan import Plan
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.solvers.converter import VesselConverter
from pipeline.problems.qcsp.solvers.greedy import nearest_cranes, one_way_schedule

_LEAST_GAIN = 0.75  # In resolutions. Just under 1, so that rounding hides no better schedule.


class Incumbent:
    """Begins as the user's plan, repaired, or else as the greedy one."""

    def __init__(self, converter: VesselConverter, start: Plan | None) -> None:
        self._converter, self.vessel = converter, converter.vessel
        self.schedule = one_way_schedule(self.vessel, nearest_cranes(self.vessel))
        if isinstance(start, QcspPlan):
            self.schedule = converter.repaired(start, self.schedule)
        self.makespan = decode(self.vessel, self.schedule)
        self.bound = 0.0  # No schedule ends sooner.

    @property
    def target(self) -> float:
        """A schedule that ends by this time is better."""
        return self.makespan - _LEAST_GAIN * self.vessel.resolution

    @property
    def optimal(self) -> bool:
        return self.target < self.bound

    @property
    def objective(self) -> float:
        return self._converter.real_time(self.makespan)

    def offer(self, schedule: CraneSchedule) -> bool:
        """Time a copy of the schedule in full, and keep it if it is better."""
        schedule = copy_of(schedule)
        makespan = decode(self.vessel, schedule)
        better = makespan <= self.target
        if better:
            self.schedule, self.makespan = schedule, makespan
        return better

    def plan(self) -> QcspPlan:
        return self._converter.plan(self.schedule)
