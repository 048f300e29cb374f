"""A restricted model of the cranes: one team of adjacent cranes does all of a vessel's work.

Its size does not grow with time, so it finds good plans soon. It proves nothing.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from pipeline.problems.bap.legal_places import Place, shared, working_steps
from pipeline.problems.bap.solvers.cpsat.calls import (
    Berthings,
    CraneWork,
    ModelBerthing,
    ModelCalls,
)
from pipeline.problems.bap.solvers.cpsat.stays import Charge, StayVariables, one_of
from pipeline.toolkit.solving.exact.sat import Value


class _Choice(NamedTuple):
    place: Place
    cranes: range  # Their numbers on the quay.
    steps: int
    taken: Any


class _Team(NamedTuple):
    """Variables, or numbers for a fixed vessel. Cranes are numbered along all quays."""

    metre: Any
    begin: Any
    end: Any
    leftmost: Any
    rightmost: Any


class CraneTeams:
    def __init__(
        self,
        model: cp_model.CpModel,
        calls: ModelCalls,
        stays: Sequence[StayVariables],
        fixed: Berthings,
    ) -> None:
        self.model, self.calls = model, calls
        self.charges: list[Charge] = []
        self._choices = {stay: self._choices_for(stay) for stay in stays}
        self._teams = {stay: self._team(stay) for stay in stays}
        for one, other in combinations(stays, 2):
            if one.first < other.last and other.first < one.last:
                self._keep_order(self._teams[one], self._teams[other])
        for team in (team for other in fixed.values() for team in self._fixed_teams(other)):
            for stay in stays:
                if stay.first < team.end and team.begin < stay.last:
                    self._keep_order(self._teams[stay], team)

    def hint(self, stay: StayVariables, berthing: ModelBerthing) -> None:
        cranes, begin = sorted({g.crane for g in berthing.gangs}), berthing.gangs[0].start
        self.model.add_hint(self._teams[stay].begin, begin)
        for choice in self._choices[stay]:
            same = choice.place.name == berthing.place.name and list(choice.cranes) == cranes
            self.model.add_hint(choice.taken, same)

    def gangs(self, stay: StayVariables, value: Value) -> tuple[CraneWork, ...]:
        team = self._teams[stay]
        cranes = next(choice.cranes for choice in self._choices[stay] if value(choice.taken))
        return tuple(CraneWork(crane, value(team.begin), value(team.end)) for crane in cranes)

    def _choices_for(self, stay: StayVariables) -> list[_Choice]:
        model, call, choices = self.model, stay.call, []
        for place, here in stay.at:
            self.calls.keep_going()
            reach, own = [place.reached_by(crane) for crane in place.quay.cranes], []
            for size in call.team_sizes(place):
                steps = working_steps(call.instance, call.vessel, size)
                for first in range(len(reach) - size + 1):
                    team = reach[first : first + size]
                    if all(team) and (positions := place.within(shared(team[0], team[-1]))):
                        taken, metres = model.new_bool_var(""), stay.metres([(place, positions)])
                        in_reach = model.add_linear_expression_in_domain(stay.metre, metres)
                        in_reach.only_enforce_if(taken)
                        own.append(_Choice(place, range(first, first + size), steps, taken))
            model.add(sum(choice.taken for choice in own) == here)
            choices += own
        return choices

    def _team(self, stay: StayVariables) -> _Team:
        model, call, choices = self.model, stay.call, self._choices[stay]
        begin, end = (model.new_int_var(stay.first, stay.last, "") for _ in range(2))
        steps = sum(choice.steps * choice.taken for choice in choices)
        model.add(begin >= stay.start + call.instance.setup)
        model.add(end == begin + steps)
        model.add(end <= stay.departure)
        model.add(stay.steps >= call.instance.setup + steps)
        first, sides = self.calls.first_crane, []
        for side in (0, -1):
            sides.append(model.new_int_var(0, first[-1], ""))
            numbers = ((first[c.place.number] + c.cranes[side]) * c.taken for c in choices)
            model.add(sides[-1] == sum(numbers))
        for _, cranes, duration, taken in choices:
            self.charges.append(Charge(call.gang, len(cranes) * taken, len(cranes)))
            crane_steps = len(cranes) * duration
            self.charges.append(Charge(call.crane_step, crane_steps * taken, crane_steps))
        team = _Team(stay.metre, begin, end, *sides)
        self._avoid_outages(stay, team)
        return team

    def _avoid_outages(self, stay: StayVariables, team: _Team) -> None:
        for quay in dict.fromkeys(place.number for place in stay.places):
            cranes = self.calls.instance.quays[quay].cranes
            for number, crane in enumerate(cranes, self.calls.first_crane[quay]):
                self.calls.keep_going()
                for out in (o for o in crane.out if o.start < stay.last and stay.first < o.finish):
                    in_time = team.end <= out.start, team.begin >= out.finish
                    one_of(self.model, (*in_time, team.leftmost > number, team.rightmost < number))

    def _fixed_teams(self, other: ModelBerthing) -> list[_Team]:
        """Return a team for each period in which some of its gangs begin and end together."""
        periods: dict[tuple[int, int], list[int]] = {}
        for crane, start, finish in other.gangs:
            number = self.calls.first_crane[other.place.number] + crane
            periods.setdefault((start, finish), []).append(number)
        metre = self.calls.metre(other)
        return [_Team(metre, *when, min(cranes), max(cranes)) for when, cranes in periods.items()]

    def _keep_order(self, one: _Team, other: _Team) -> None:
        self.calls.keep_going()
        abreast = []
        for left, right in ((one, other), (other, one)):
            abreast.append(self.model.new_bool_var(""))
            self.model.add(left.metre < right.metre).only_enforce_if(abreast[-1])
            self.model.add(left.rightmost < right.leftmost).only_enforce_if(abreast[-1])
        one_of(self.model, (one.end <= other.begin, other.end <= one.begin), unless=abreast)
