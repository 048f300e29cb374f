"""What the chart says in words about a stay or a gang."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipeline.model.fields import mode_of
from pipeline.model.wording import listed
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.stay import PlannedStay
from pipeline.toolkit.drawing.time_format import TimeFormat, short_number

FIELDS = (
    *("Crane", "Quay", "Berth", "Position", "Length", "Draught", "Arrival", "Start", "Finish"),
    *("Departure", "Due", "Wait", "Late", "Tide in", "Tide out", "Moves", "Cranes", "Duration"),
)


@dataclass(frozen=True)
class Details:
    instance: BapInstance
    times: TimeFormat

    def hours(self, steps: float) -> str:
        return f"{short_number(steps * self.instance.step_hours)} h"

    def of_stay(self, stay: PlannedStay) -> Sequence[str]:
        vessel, moment = stay.vessel, self.times.moment
        cranes = sorted({crane for crane, _, _ in stay.gangs})
        moves = None if vessel.team_rates else vessel.moves  # Then they may stand for a time.
        facts = {
            "Quay": stay.quay.name,
            "Berth": stay.berth and stay.berth.name,
            "Position": not stay.berth and f"{stay.left} to {stay.right} m",
            "Length": vessel.length and f"{vessel.length} m",
            "Draught": vessel.draught and f"{vessel.draught:g} m",
            "Arrival": moment(mode_of(vessel.arrival) if vessel.eta is None else vessel.eta),
            "Start": moment(stay.start),
            "Departure": moment(stay.departure),
            "Due": vessel.due is not None and moment(vessel.due),
            "Wait": self.hours(stay.wait),
            "Late": stay.lateness and self.hours(stay.lateness),
            "Tide in": self._tide(stay, stay.start),
            "Tide out": self._tide(stay, stay.departure),
            "Moves": moves and short_number(mode_of(moves)),
            "Cranes": listed((stay.quay.cranes[crane].name for crane in cranes), 10),
        }
        return [str(facts.get(field) or "") for field in FIELDS]

    def of_gang(self, crane: str, start: int, finish: int) -> Sequence[str]:
        facts = {
            "Crane": crane,
            "Start": self.times.moment(start),
            "Finish": self.times.moment(finish),
            "Duration": self.hours(finish - start),
        }
        return [facts.get(field, "") for field in FIELDS]

    def _tide(self, stay: PlannedStay, time: int) -> str:
        for tide in stay.vessel.tides or ():
            if tide.start <= time <= tide.finish:
                opens, closes = self.times.moment(tide.start), self.times.moment(tide.finish)
                within_a_day = (tide.finish - tide.start) * self.instance.step_hours < 24
                return f"{opens} to {closes.split()[-1] if within_a_day else closes}"
        return ""
