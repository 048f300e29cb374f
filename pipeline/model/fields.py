"""Field types that the instances and plans of every problem are built from."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from pipeline.model.fuzzy.numbers import Triangle, exact
from pipeline.model.limits import MAX_AMOUNT, MAX_NAME_LENGTH, MAX_TIME


class Record(BaseModel):
    """An immutable, validated piece of input in which a misspelt key is an error."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        populate_by_name=True,
        defer_build=True,
    )


def _refuse_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, not {str(value).lower()}")
    return value


def _printable(name: str) -> str:
    if not name.strip():
        raise ValueError("a name cannot be blank")
    if any(ord(letter) < 32 or 127 <= ord(letter) < 160 for letter in name):
        raise ValueError(f"the name {name!r} holds a control character")
    return name


NUMERIC = BeforeValidator(_refuse_truth_value)

Name = Annotated[str, Field(max_length=MAX_NAME_LENGTH), AfterValidator(_printable)]
Whole = Annotated[int, Field(ge=-int(MAX_TIME), le=int(MAX_TIME)), NUMERIC]
Count = Annotated[int, Field(ge=0, le=int(MAX_TIME)), NUMERIC]
Time = Annotated[float, Field(ge=0, le=MAX_TIME), NUMERIC]
SignedTime = Annotated[float, Field(ge=-MAX_TIME, le=MAX_TIME), NUMERIC]
Amount = Annotated[float, Field(ge=0, le=MAX_AMOUNT), NUMERIC]
SignedAmount = Annotated[float, Field(ge=-MAX_AMOUNT, le=MAX_AMOUNT), NUMERIC]
Number = Annotated[float, NUMERIC]


class Fuzzy(Record):
    """A triangular fuzzy number."""

    low: SignedTime
    mode: Time
    high: Time

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low > self.mode:
            raise ValueError(f"low {self.low:.12g} is above mode {self.mode:.12g}")
        if self.mode > self.high:
            raise ValueError(f"mode {self.mode:.12g} is above high {self.high:.12g}")
        return self


# Tags of union members show up in pydantic's error locations; the brackets mark them for removal.
VagueTime = Annotated[
    Annotated[Time, Tag("<number>")] | Annotated[Fuzzy, Tag("<fuzzy>")],
    Discriminator(lambda value: "<fuzzy>" if isinstance(value, dict | Fuzzy) else "<number>"),
]


def mode_of(time: float | Fuzzy) -> float:
    """Return the most likely value, which for a crisp time is the time itself."""
    return time.mode if isinstance(time, Fuzzy) else time


def triangle_of(time: float | Fuzzy) -> Triangle:
    if isinstance(time, Fuzzy):
        return Triangle(exact(time.low), exact(time.mode), exact(time.high))
    return Triangle(exact(time), exact(time), exact(time))


def require_distinct(field: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f'{field}: {count} are named "{name}". Give each its own name.')
