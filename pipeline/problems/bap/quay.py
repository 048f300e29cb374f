"""A quay: its depths, closures, cranes and, if it is discrete, its berths.

Positions are metres from the quay's left end, and times are steps. Ranges are half-open.
"""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from pipeline.model.fields import Amount, Count, Name, Record, Whole, require_distinct
from pipeline.model.wording import unknown
from pipeline.problems.bap import limits

Metres = Annotated[Count, Field(le=limits.MAX_METRES)]
Step = Annotated[Count, Field(le=limits.MAX_STEP)]


class Period(Record):
    start: Step
    finish: Step

    @model_validator(mode="after")
    def _starts_first(self) -> Self:
        if self.finish < self.start:
            raise ValueError(f"finishes at {self.finish}, before it starts at {self.start}")
        return self


class Stretch(Record):
    """A part of a quay. An end that is left out is the quay's."""

    left: Metres | None = Field(None, alias="from")
    right: Metres | None = Field(None, alias="to")

    @property
    def span(self) -> tuple[int, int]:
        return self.left or 0, limits.MAX_METRES if self.right is None else self.right

    @model_validator(mode="after")
    def _left_to_right(self) -> Self:
        if self.span[0] >= self.span[1]:
            raise ValueError(f"from is {self.span[0]} m, so to must be more than that")
        return self


class Depth(Stretch):
    depth: Amount


class Closure(Period, Stretch):
    """Of one berth, of a stretch, or else of the whole quay."""

    berth: Name | None = None

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.berth is not None and (self.left, self.right) != (None, None):
            raise ValueError("names both a berth and metres. Give one or the other.")
        return self


class QuayCrane(Stretch):
    """Its stretch is its reach."""

    name: Name
    out: tuple[Period, ...] = Field((), max_length=limits.MAX_PERIODS)


class QuayBerth(Stretch):
    name: Name
    depth: Amount | None = None
    opens: Step = 0
    closes: Step | None = None

    @model_validator(mode="after")
    def _opens_first(self) -> Self:
        if self.closes is not None and self.closes < self.opens:
            raise ValueError(f"closes at {self.closes}, before it opens at {self.opens}")
        return self


class Quay(Record):
    """Discrete if it lists berths, and else continuous. Cranes are listed from left to right."""

    name: Name
    length: Annotated[Metres, Field(ge=1)] | None = None
    origin: Whole = Field(0, description="Where its left end lies, for the price of distance.")
    depths: tuple[Depth, ...] = Field((), max_length=limits.MAX_PERIODS)
    closed: tuple[Closure, ...] = Field((), max_length=limits.MAX_PERIODS)
    cranes: tuple[QuayCrane, ...] = Field((), max_length=limits.MAX_CRANES_A_QUAY)
    berths: tuple[QuayBerth, ...] = Field((), max_length=limits.MAX_BERTHS)

    def berth_spans(self) -> list[tuple[int, int]]:
        """Return the metres of each berth. One that gives none is the metre of its number."""
        return [
            (k, k + 1) if berth.right is None else berth.span for k, berth in enumerate(self.berths)
        ]

    def spans_by_berth(self) -> dict[str, tuple[int, int]]:
        return dict(zip((berth.name for berth in self.berths), self.berth_spans(), strict=True))

    def berths_by_left_end(self) -> dict[int, str]:
        return {left: name for name, (left, _) in self.spans_by_berth().items()}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.length is None and not self.berths:
            raise ValueError("needs a length in metres, or a list of berths.")
        require_distinct("berths", (berth.name for berth in self.berths))
        self._require_berths_apart()
        self._require_cranes_in_order()
        berths = [berth.name for berth in self.berths]
        for place, closure in enumerate(self.closed):
            if closure.berth is not None and closure.berth not in berths:
                raise ValueError(f"closed[{place}]: {unknown('berth', closure.berth, berths)}")
        return self

    def _require_berths_apart(self) -> None:
        measured = self.length is not None or any(b.right is not None for b in self.berths)
        for berth in self.berths:
            if (measured or berth.left is not None) and None in (berth.left, berth.right):
                raise ValueError(
                    f'berths: "{berth.name}" needs both from and to. They may be left out only '
                    "for all berths of a quay that has no length."
                )
            if self.length is not None and berth.span[1] > self.length:
                raise ValueError(
                    f'berths: "{berth.name}" ends at {berth.right} m, but the quay is '
                    f"{self.length} m long."
                )
        spans = sorted(zip(self.berth_spans(), (berth.name for berth in self.berths), strict=True))
        for ((_, end), first), ((begin, _), second) in pairwise(spans):
            if begin < end:
                raise ValueError(f'berths: "{first}" and "{second}" overlap from {begin} m.')

    def _require_cranes_in_order(self) -> None:
        end = self.length or limits.MAX_METRES
        for left, right in pairwise(self.cranes):
            if right.span[0] < left.span[0] or min(right.span[1], end) < min(left.span[1], end):
                raise ValueError(
                    f'cranes: "{right.name}" is listed after "{left.name}", but its reach begins '
                    "or ends further left. List the cranes from left to right."
                )
