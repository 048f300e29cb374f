"""The reading options: what a file may leave unsaid or ambiguous. Every front end offers them."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, NaiveDatetime, Tag, ValidationInfo, field_validator

from pipeline.model import limits
from pipeline.model.fields import Amount, Count, Name, Number, Record, Time, Whole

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
_Pause = Annotated[Time, Field(le=24 * 7)]
_Metres = Annotated[Amount, Field(le=1000)]
_Rate = Annotated[Amount, Field(ge=0.01)]
_Offset = Annotated[Number, Field(ge=-24 * 31, le=24 * 31)]
_NUMBER = r"([-+]?\d+(?:\.\d+)?) ?h?"
_RANGE = re.compile(rf"{_NUMBER} ?(?:to|\.\.\.?|…|[-:,/]) ?{_NUMBER}")
_REPEATABLE = ("quay", "column", "table", "ignore")
_Texts = Annotated[tuple[str, ...], Field(max_length=1000)]


def ends_of_range(text: str) -> tuple[float, float] | None:
    """Read a range such as "22-30" or "−2 to +8 h", or return None if the text is none."""
    found = _RANGE.fullmatch(" ".join(re.sub("[−–—]", "-", text).split()))
    return (float(found[1]), float(found[2])) if found else None


class _ListOptions(Record):
    """The options that only work lists and call lists use."""

    # Work lists.
    cranes: _CountOrBays | None = Field(None, description="A count, or the cranes' first bays.")
    travel_time: Time | None = None
    safety_margin: Annotated[Count, Field(le=limits.MAX_BAY)] | None = None
    bay_numbers: Literal["plain", "ship"] | None = None

    # Call lists.
    problem: Name | None = None
    berths: _CountOrNames | None = Field(None, description="A count, or the berths' names.")
    crane_capacity: Annotated[Count, Field(le=limits.MAX_CRANE_CAPACITY)] | None = None
    moves_per_hour: _Rate | None = None
    max_cranes: Annotated[Count, Field(ge=1, le=limits.MAX_CRANES)] | None = None
    teu_per_move: Annotated[Amount, Field(ge=1, le=4)] | None = None
    step_hours: _Hours | None = None
    shift_hours: _Hours | None = None
    max_wait: Time | None = Field(None, description="Hours from arrival to latest start.")
    starts_at: NaiveDatetime | None = Field(None, description="The local time of step 0.")
    eta_range: tuple[_Offset, _Offset] | None = Field(None, description="Hours around each ETA.")

    # Call lists at a real quay.
    rate_range: tuple[_Rate, _Rate] | None = Field(None, description="Of moves per hour.")
    quay: _Texts | None = Field(None, description="Each is METRES, or NAME:METRES[:DEPTH].")
    gap: Annotated[Count, Field(le=1000)] | None = None
    mooring_hours: _Pause | None = None
    changeover_hours: _Pause | None = None
    late_price: Annotated[Amount, Field(le=1e6)] | None = None
    channel_depth: _Metres | None = None
    clearance: _Metres | None = None

    @field_validator("quay", mode="before")
    @classmethod
    def _split_quays(cls, value: Any) -> Any:
        given = value if isinstance(value, list | tuple) or value is None else [value]
        return given and [
            item.strip() for each in given for item in re.split(r";|,(?!\d+$)", str(each))
        ]

    @field_validator("eta_range", "rate_range", mode="before")
    @classmethod
    def _split_range(cls, value: Any) -> Any:
        ends = ends_of_range(value) if isinstance(value, str) else value
        if isinstance(value, str) and ends is None:
            raise ValueError(f'"{value}" is no range. Write both ends, as in -2:8 or 22:30.')
        return ends

    @field_validator("eta_range", "rate_range")
    @classmethod
    def _low_end_first(cls, ends: Any, info: ValidationInfo) -> Any:
        if ends and info.field_name == "eta_range" and not ends[0] <= 0 <= ends[1]:
            raise ValueError("must hold the ETA itself. For 2 h early to 8 h late, give -2:8.")
        if ends and ends[0] > ends[1]:
            raise ValueError("must have its low end first.")
        return ends

    @field_validator("cranes", "berths", mode="before")
    @classmethod
    def _split_list(cls, value: Any) -> Any:
        if isinstance(value, str) and not re.fullmatch(r"\s*[-+]?[\d.]*\s*", value):
            return [item.strip() for item in value.split(",") if item.strip()]
        return value


class ReadOptions(_ListOptions):
    """All reading options. None means "not given": the file's value or the default then holds."""

    # How a file is spelt.
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    pairs_from: Literal[0, 1] | None = None
    year: Annotated[Count, Field(ge=1950, le=7999)] | None = None
    column: _Texts | None = Field(None, description="Each is OURS=THEIRS.")
    table: _Texts | None = Field(None, description="Each is OURS=THEIRS: a sheet, or a file.")
    ignore: _Texts | None = Field(None, description="Headers and sheets that do not matter.")

    def overridden_by(self, other: "ReadOptions") -> Self:
        """Return these options, with every one that the other gives in its place."""
        return self.model_copy(update={key: value for key, value in other if value is not None})

    def as_keywords(self) -> dict[str, object]:
        """Return the options that are given, as ``command`` takes them."""
        given = self.model_dump(exclude_none=True)
        return {field: list(v) if field in _REPEATABLE else v for field, v in given.items()}

    @field_validator("column", "table", "ignore", mode="before")
    @classmethod
    def _as_list(cls, value: Any) -> Any:
        if isinstance(value, dict):
            return [f"{ours}={theirs}" for ours, theirs in value.items()]
        return [value] if isinstance(value, str) else value

    @field_validator("column", "table")
    @classmethod
    def _in_pairs(cls, texts: tuple[str, ...] | None) -> tuple[str, ...] | None:
        for text in texts or ():
            if not all(map(str.strip, text.partition("="))):
                raise ValueError(f'"{text}" needs our name and yours, as OURS=THEIRS.')
        return texts

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"text".decode(name or "utf-8", "ignore")
        except (LookupError, ValueError):
            raise ValueError(f'"{name}" is not an encoding. Try cp1250, cp1251 or gbk.') from None
        return name


LIST_OPTIONS = tuple(_ListOptions.model_fields)
