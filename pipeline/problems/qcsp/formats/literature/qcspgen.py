"""The JSON of Jiang Hang Chen's qcspgen generator."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from pipeline.model.errors import InputError
from pipeline.model.fields import Count, Record, Time, Whole
from pipeline.model.limits import MAX_CRANES, MAX_PAIRS, MAX_TASKS
from pipeline.problems.qcsp.formats.literature.vessel import ListedVessel
from pipeline.toolkit.documents.validation import validated

_PER_TASK = Field(min_length=1, max_length=MAX_TASKS)
_PER_CRANE = Field(min_length=1, max_length=MAX_CRANES)
_Pairs = Annotated[tuple[tuple[Whole, Whole], ...], Field(max_length=MAX_PAIRS)]


class _File(Record):
    """Any other key is refused: it may stand for a rule that we would otherwise drop."""

    header: Any = None
    name: str | None = None
    n: Count | None = None
    b: Count | None = None
    q: Count | None = None
    p: Annotated[tuple[Time, ...], _PER_TASK]
    l: Annotated[tuple[Whole, ...], _PER_TASK]  # noqa: E741
    Phi: _Pairs = ()
    Psi: _Pairs = ()
    r: Annotated[tuple[Time, ...], _PER_CRANE] | None = None
    l0: Annotated[tuple[Whole, ...], _PER_CRANE]
    t: Annotated[tuple[Time, ...], _PER_CRANE]
    s: Count

    @field_validator("t", mode="before")
    @classmethod
    def _one_for_all(cls, travel_times: Any) -> Any:
        return travel_times if isinstance(travel_times, list | tuple) else [travel_times]


def recognises(data: dict[Any, Any]) -> bool:
    return "problem" not in data and len(data.keys() & {"p", "l", "Phi", "Psi", "l0"}) >= 3


def read(data: dict[Any, Any], place: str) -> dict[str, Any]:
    file = validated(_File, data, place)
    if len(set(file.t)) > 1:
        times = ", ".join(f"{time:g}" for time in file.t)
        raise InputError(
            f"{place}: t gives the cranes different travel times ({times}), and we do not model "
            "cranes of different speeds. Give them all the same one."
        )
    ready = file.r or [0] * len(file.l0)
    vessel = ListedVessel(
        place, file.p, file.l, ready, file.l0, file.t[0], file.s, file.Phi, file.Psi
    )
    vessel.compare_header(file.n, file.b, file.q, None)
    return vessel.to_data() | ({"name": file.name} if file.name else {})
