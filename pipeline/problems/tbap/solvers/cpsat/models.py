"""The two CP-SAT models: a schedule without berths, and the complete model on top of it."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from ortools.sat.python import cp_model

from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.solvers.legal_stays import LegalStay, LegalStays, Placement
from pipeline.toolkit.solving.exact.sat import Value
from pipeline.toolkit.solving.exact.scaling import Scaling

weighted_sum = cp_model.LinearExpr.weighted_sum


class ScheduleModel:
    """Models when each vessel is served and with which profile, by a Boolean for each stay.

    It is a relaxation, and minimises the objective with its sign turned, in units, rounded down.
    """

    def __init__(self, stays: LegalStays, scaling: Scaling) -> None:
        self.stays, self.scaling = stays, scaling
        self.model = model = cp_model.CpModel()
        self.takes = [{stay: model.new_bool_var("") for stay in own} for own in stays.of]
        for own in self.takes:
            model.add_exactly_one(own.values())
        self._share_cranes_and_quay()
        values = [stays.value(i, stay.profile) for i, own in enumerate(stays.of) for stay in own]
        literals = [taken for own in self.takes for taken in own.values()]
        self.lost_value = weighted_sum(literals, [scaling.to_units(-value) for value in values])
        model.minimize(self.lost_value)

    def taken(self, value: Value) -> list[LegalStay]:
        """Return each vessel's stay in a solution."""
        return [next(stay for stay, taken in own.items() if value(taken)) for own in self.takes]

    def one_of(self, literals: list[Any]) -> Any:
        """Return a Boolean for whether one of these, which exclude each other, holds."""
        some = self.model.new_bool_var("")
        self.model.add_exactly_one([~some, *literals])
        return some

    def _share_cranes_and_quay(self) -> None:
        stays, capacity = self.stays, self.stays.instance.capacities()
        for step, present in stays.by_step(self.takes).items():
            cranes, taken = zip(*present, strict=True)
            open_berths = sum(stays.fits(k, LegalStay(0, step, step + 1)) for k in stays.berths)
            self.model.add(weighted_sum(taken, cranes) <= capacity[step])
            self.model.add(cp_model.LinearExpr.sum(taken) <= open_berths)


class AllocationModel(ScheduleModel):
    """Adds to a schedule a berth for every vessel, and the housekeeping."""

    def __init__(self, stays: LegalStays, scaling: Scaling, keep_going: Callable[[], None]) -> None:
        super().__init__(stays, scaling)
        model = self.model
        self.at = [{k: model.new_bool_var("") for k in berths} for berths in stays.berths_for]
        self.present: list[dict[int, Any]] = []
        for i in stays.vessels:
            keep_going()
            model.add_exactly_one(self.at[i].values())
            self._within_opening_times(i)
            self.present.append(self._presence(i))
        self._one_vessel_a_berth(keep_going)
        housekeeping = []
        for i, j in sorted({(min(pair), max(pair)) for pair in stays.flows}):
            keep_going()
            housekeeping.append(self._own_housekeeping(i) if i == j else self._housekeeping(i, j))
        model.minimize(self.lost_value + sum(housekeeping))

    def plan(self, value: Value) -> TbapPlan:
        berths = [next(k for k, there in own.items() if value(there)) for own in self.at]
        return self.stays.plan(list(zip(berths, self.taken(value), strict=True)))

    def hint(self, placements: Mapping[int, Placement]) -> None:
        """Suggest these berths and stays as a first solution."""
        for i, (berth, stay) in placements.items():
            for k, there in self.at[i].items():
                self.model.add_hint(there, k == berth)
            for option, taken in self.takes[i].items():
                self.model.add_hint(taken, option == stay)

    def _within_opening_times(self, i: int) -> None:
        for k, there in self.at[i].items():
            misfits = [taken for s, taken in self.takes[i].items() if not self.stays.fits(k, s)]
            if misfits:
                self.model.add_at_most_one([there, *misfits])

    def _presence(self, i: int) -> dict[int, Any]:
        """Return for each step whether the vessel lies at the quay."""
        covering = defaultdict(list)
        for stay, taken in self.takes[i].items():
            for step in range(stay.start, stay.finish):
                covering[step].append(taken)
        return {step: self.one_of(stays) for step, stays in covering.items()}

    def _one_vessel_a_berth(self, keep_going: Callable[[], None]) -> None:
        """Forbid overlaps. Two stays overlap only if they do at the start of one of them."""
        model = self.model
        for step in sorted({stay.start for own in self.stays.of for stay in own}):
            keep_going()
            near = [i for i in self.stays.vessels if step in self.present[i]]
            for k in self.stays.berths if len(near) > 1 else ():
                occupies = {i: model.new_bool_var("") for i in near if k in self.at[i]}
                for i, literal in occupies.items():
                    there, present = self.at[i][k], self.present[i][step]
                    model.add_bool_or([~there, ~present, literal])
                    model.add_bool_and([there, present]).only_enforce_if(literal)
                model.add_at_most_one(occupies.values())

    def _own_housekeeping(self, i: int) -> Any:
        costs = [self.scaling.to_units(self.stays.housekeeping(i, k, i, k)) for k in self.at[i]]
        return weighted_sum(list(self.at[i].values()), costs)

    def _housekeeping(self, i: int, j: int) -> Any:
        """Return two vessels' housekeeping, by a Boolean for each pair of their berths."""
        model, cost, down = self.model, self.stays.housekeeping, self.scaling.to_units
        both = {(k, w): model.new_bool_var("") for k in self.at[i] for w in self.at[j]}
        for k, there in self.at[i].items():
            model.add_exactly_one([~there, *(both[k, w] for w in self.at[j])])
        for w, there in self.at[j].items():
            model.add_exactly_one([~there, *(both[k, w] for k in self.at[i])])
        # Implied, but it tells the relaxation that vessels which meet cannot share a berth.
        if steps := sorted(self.present[i].keys() & self.present[j].keys()):
            together = self.one_of([literal for (k, w), literal in both.items() if k == w])
            for step in steps:
                model.add_bool_or([~together, ~self.present[i][step], ~self.present[j][step]])
        costs = [down(cost(i, k, j, w)) + down(cost(j, w, i, k)) for k, w in both]
        return weighted_sum(list(both.values()), costs)
