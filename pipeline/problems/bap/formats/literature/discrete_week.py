"""What the files of discrete berths hold, whatever their order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pipeline.problems.bap import limits
from pipeline.problems.bap.formats.literature.numbers import Entry, NumberFile


@dataclass(frozen=True)
class DiscreteWeek:
    file: NumberFile
    openings: Sequence[Entry]
    closings: Sequence[Entry]
    arrivals: Sequence[Entry]
    deadlines: Sequence[Entry]
    handling: Sequence[Sequence[Entry]]  # By vessel, and then by berth.
    forbidding: int  # The handling time that stands for "not at this berth".
    weights: Sequence[Entry] = ()

    def to_data(self) -> dict[str, Any]:
        windows = enumerate(zip(self.openings, self.closings, strict=True), 1)
        berths = []
        for number, (opens, closes) in windows:
            self._require_window(f"berth {number}", "opening", opens, "closing", closes)
            berths.append({"name": f"B{number}", "opens": opens.value, "closes": closes.value})
        return {
            "problem": "bap",
            "quays": [{"name": "Quay", "berths": berths}],
            "vessels": [self._vessel(index) for index in range(len(self.arrivals))],
        }

    def _vessel(self, index: int) -> dict[str, Any]:
        owner, times = f"vessel {index + 1}", self.handling[index]
        arrival, deadline = self.arrivals[index], self.deadlines[index]
        self._require_window(owner, "arrival", arrival, "deadline", deadline)
        usable = {f"B{k}": time for k, time in enumerate(times, 1) if time.value != self.forbidding}
        if not usable:
            cause = f"{owner} has {self.forbidding} at every berth, which forbids them all."
            raise self.file.fault(times[0].line, f"{cause} Give it a handling time at one.")
        if (longest := max(usable.values())).value > limits.MAX_STAY:
            cause = f"{owner} takes {longest.value:,} steps, and the limit is {limits.MAX_STAY:,}."
            raise self.file.fault(longest.line, f"{cause} {self.forbidding} forbids a berth.")
        weight = self.weights[index].value if self.weights else 1
        return {
            "name": f"V{index + 1}",
            "arrival": arrival.value,
            "deadline": deadline.value,
            "handling": {berth: time.value for berth, time in usable.items()},
            **({"prices": {"waiting": weight, "alongside": weight}} if weight != 1 else {}),
        }

    def _require_window(self, owner: str, begin: str, first: Entry, end: str, last: Entry) -> None:
        has = f"{owner} has its {end} at {last.value}"
        if last.value > limits.MAX_STEP:
            raise self.file.fault(last.line, f"{has}, and the limit is {limits.MAX_STEP:,}.")
        if last.value < first.value:
            cause = f"{has}, before its {begin} at {first.value} (line {first.line})."
            raise self.file.fault(last.line, cause)
