"""The JSON of Santini (2025): calls at a continuous quay of Barcelona, in unit segments."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from pipeline.model.fields import Amount, Count, Record
from pipeline.problems.bap import limits
from pipeline.problems.bap.quay import Metres, Step
from pipeline.toolkit.documents.validation import validated

_Length = Annotated[Metres, Field(ge=1)]
_PER_VESSEL = (
    "arrival_time",
    "handling_time",
    "ship_len",
    "ship_importance",
    "desired_completion_time",
)


class _BarcelonaFile(Record):
    """The keys that we know. Any other is refused, since it may stand for a rule that we lack."""

    n_berths: _Length
    berth_len: tuple[Amount, ...] | None = None
    n_ships: Count | None = None
    n_periods: Count | None = None  # Its author lets solvers ignore it.
    objective_function: str = ""
    arrival_time: Annotated[tuple[Step, ...], Field(min_length=1, max_length=limits.MAX_VESSELS)]
    handling_time: tuple[Step, ...]
    ship_len: tuple[_Length, ...]
    ship_importance: tuple[Amount, ...] | None = None
    desired_completion_time: tuple[Step, ...] | None = None

    @field_validator("handling_time", mode="before")
    @classmethod
    def _one_time_each(cls, times: Any) -> Any:
        if isinstance(times, list) and any(isinstance(time, list) for time in times):
            raise ValueError(
                "depends on the position, which we do not model at a continuous quay. "
                'Use the files with "fix" in their folder\'s name.'
            )
        return times

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        count = len(self.arrival_time) if self.n_ships is None else self.n_ships
        for key in _PER_VESSEL:
            if (values := getattr(self, key)) is not None and len(values) != count:
                raise ValueError(f"{key}: has {len(values)} entries, but there are {count} ships.")
        segments = self.berth_len
        if segments is not None and (len(segments) != self.n_berths or set(segments) != {1}):
            raise ValueError(f"berth_len: must be {self.n_berths} segments, each of length 1.")
        if "Tardiness" in self.objective_function and self.desired_completion_time is None:
            raise ValueError("desired_completion_time: is missing, and the objective needs it.")
        return self


def recognises(data: dict[Any, Any]) -> bool:
    return len(data.keys() & {"n_berths", "n_ships", *_PER_VESSEL}) >= 3


def read(data: dict[Any, Any], place: str) -> dict[str, Any]:
    file = validated(_BarcelonaFile, data, place)
    return {
        "problem": "bap",
        "quays": [{"name": "Quay", "length": file.n_berths}],
        "vessels": [_vessel(file, index) for index in range(len(file.arrival_time))],
    }


def _vessel(file: _BarcelonaFile, index: int) -> dict[str, Any]:
    vessel = {
        "name": f"V{index + 1}",
        "arrival": file.arrival_time[index],
        "length": file.ship_len[index],
        "handling": file.handling_time[index],
    }
    weight = file.ship_importance[index] if file.ship_importance else 1
    if file.desired_completion_time:
        prices = {"waiting": weight, "alongside": 0, "late": weight}
        return vessel | {"due": file.desired_completion_time[index], "prices": prices}
    return vessel | ({"prices": {"waiting": weight, "alongside": weight}} if weight != 1 else {})
