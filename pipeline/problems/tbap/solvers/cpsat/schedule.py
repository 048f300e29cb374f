"""When each vessel is served and with which cranes, leaving open at which berth."""

from typing import Any

from ortools.sat.python import cp_model

from pipeline.problems.tbap.solvers.stays import Stay, Stays
from pipeline.solving.exact.sat import Value
from pipeline.solving.exact.scaling import Scaling

weighted_sum = cp_model.LinearExpr.weighted_sum


class Schedule:
    """One Boolean for each legal stay. A relaxation by itself, and the base of the full model.

    It minimises the loss: the objective with its sign turned, in units, rounded down.
    """

    def __init__(self, stays: Stays, scaling: Scaling) -> None:
        self.stays, self.scaling = stays, scaling
        self.model = model = cp_model.CpModel()
        self.takes = [{stay: model.new_bool_var("") for stay in own} for own in stays.of]
        for own in self.takes:
            model.add_exactly_one(own.values())
        self._share_cranes_and_quay()
        self.lost_value = weighted_sum(
            [taken for own in self.takes for taken in own.values()],
            [
                scaling.to_units(-stays.value(i, s.profile))
                for i, own in enumerate(stays.of)
                for s in own
            ],
        )
        model.minimize(self.lost_value)

    def taken(self, value: Value) -> list[Stay]:
        return [next(stay for stay, taken in own.items() if value(taken)) for own in self.takes]

    def one_of(self, literals: list[Any]) -> Any:
        """A Boolean for whether one of these, which exclude each other, holds."""
        some = self.model.new_bool_var("")
        self.model.add_exactly_one([~some, *literals])
        return some

    def _share_cranes_and_quay(self) -> None:
        capacity = self.stays.instance.capacities()
        for step, present in self.stays.by_step(self.takes).items():
            cranes, taken = zip(*present, strict=True)
            open_berths = sum(
                self.stays.fits(k, Stay(0, step, step + 1)) for k in self.stays.berths
            )
            self.model.add(weighted_sum(taken, cranes) <= capacity[step])
            self.model.add(cp_model.LinearExpr.sum(taken) <= open_berths)
