"""What a file may leave unsaid or ambiguous. Each field is also a command-line option."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, NaiveDatetime, Tag, field_validator

from pipeline.model import limits
from pipeline.model.fields import Amount, Count, Name, Record, Time, Whole

_COUNT_OR_LIST = Discriminator(lambda value: "<list>" if isinstance(value, list | tuple) else "<n>")

_CountOrBays = Annotated[
    Annotated[Count, Field(ge=1, le=limits.MAX_CRANES), Tag("<n>")]
    | Annotated[tuple[Whole, ...], Field(min_length=1), Tag("<list>")],
    _COUNT_OR_LIST,
]
_CountOrNames = Annotated[
    Annotated[Count, Field(ge=1, le=limits.MAX_BERTHS), Tag("<n>")]
    | Annotated[tuple[Name, ...], Field(min_length=1, max_length=limits.MAX_BERTHS), Tag("<list>")],
    _COUNT_OR_LIST,
]
_Hours = Annotated[Time, Field(ge=0.01, le=24 * 7)]


class _ListOptions(Record):
    """Only work lists and call lists use these."""

    # Work lists.
    cranes: _CountOrBays | None = Field(None, description="A count, or the cranes' first bays.")
    travel_time: Time | None = None
    safety_margin: Annotated[Count, Field(le=limits.MAX_BAY)] | None = None

    # Call lists.
    berths: _CountOrNames | None = Field(None, description="A count, or the berths' names.")
    crane_capacity: Annotated[Count, Field(le=limits.MAX_CRANE_CAPACITY)] | None = None
    moves_per_hour: Annotated[Amount, Field(ge=0.01)] | None = None
    step_hours: _Hours | None = None
    shift_hours: _Hours | None = None
    max_wait: Time | None = Field(None, description="Hours from arrival to latest start.")
    starts_at: NaiveDatetime | None = Field(None, description="The local time of step 0.")

    @field_validator("cranes", "berths", mode="before")
    @classmethod
    def _split_list(cls, value: Any) -> Any:
        if isinstance(value, str) and not re.fullmatch(r"\s*[-+]?[\d.]*\s*", value):
            return [part.strip() for part in value.split(",") if part.strip()]
        return value


class ReadOptions(_ListOptions):
    """None means "not given": the file's own value or the default then holds."""

    # How a file is spelt.
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    pairs_from: Literal[0, 1] | None = None

    def overridden_by(self, other: "ReadOptions") -> Self:
        """These options, with every one that the other gives in its place."""
        return self.model_copy(update={key: value for key, value in other if value is not None})

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"text".decode(name or "utf-8", "ignore")
        except (LookupError, ValueError):
            raise ValueError(f'"{name}" is not an encoding. Try cp1250, cp1251 or gbk.') from None
        return name


LIST_OPTIONS = tuple(_ListOptions.model_fields)


def flag(field: str) -> str:
    """The command-line option for a field."""
    return "--" + field.replace("_", "-")
