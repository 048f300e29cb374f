"""One vessel's call: when it comes, where it fits, its work and what its time is worth."""

from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator

from pipeline.model.actual import Actual
from pipeline.model.fields import Amount, Count, Fuzzy, Name, Record, SignedTime, VagueTime, mode_of
from pipeline.problems.bap import limits
from pipeline.problems.bap.quay import Metres, Period, Step

Rate = Annotated[Amount, Field(ge=0.01, le=10_000)]
_CraneCount = Annotated[Count, Field(ge=1, le=limits.MAX_CRANES_A_QUAY)]
_Price = Annotated[Amount, Field(le=1e9)]


def _handling_form(value: object) -> str:
    by_place = isinstance(value, dict) and not (value and value.keys() <= Fuzzy.model_fields.keys())
    return "<by place>" if by_place else "<one>"


Handling = Annotated[
    Annotated[VagueTime, Tag("<one>")]
    | Annotated[dict[Name, VagueTime], Field(min_length=1), Tag("<by place>")],
    Discriminator(_handling_form),
]


class CostRates(Record):
    """A price that is left out is the instance's, or else the default."""

    waiting: _Price | None = Field(None, description="An hour from arrival to start. Default 1.")
    alongside: _Price | None = Field(None, description="An hour at the quay. Default 1.")
    late: _Price | None = Field(None, description="An hour of departure after due.")
    distance: _Price | None = Field(None, description="A metre from the preferred position.")
    crane_hour: _Price | None = Field(None, description="An hour of one crane's work.")
    gang: _Price | None = Field(None, description="Each time that a crane joins a vessel.")


class Preference(Record):
    quay: Name
    position: Metres = 0


class ActualCall(Actual):
    """At a continuous quay, ``berth`` names the quay."""

    position: Metres | None = None
    moves_left: Amount | None = None


class VesselCall(Record):
    """It has either ``handling``, a time, or ``moves``, which named cranes work off."""

    name: Name
    arrival: VagueTime
    eta: SignedTime | None = Field(None, description="The arrival as typed. It is only shown.")
    length: Annotated[Metres, Field(ge=1)] | None = None
    draught: Amount = 0
    handling: Handling | None = Field(None, description="Steps, or steps by berth or quay.")
    moves: VagueTime | None = None
    moves_per_hour: Rate | None = Field(None, description="Of one crane on this vessel.")
    min_cranes: _CraneCount = 1
    max_cranes: _CraneCount | None = None
    team_rates: tuple[Annotated[Amount, Field(gt=0)], ...] | None = Field(
        None,
        description="Moves an hour of a team of min_cranes, of one more, and so on to max_cranes. "
        "One team of neighbouring cranes then does all its moves, without a pause.",
    )
    due: Step | None = Field(None, description="The departure after which it is late.")
    latest_start: Step | None = None
    deadline: Step | None = Field(None, description="The latest departure.")
    tides: tuple[Period, ...] | None = Field(
        None, max_length=limits.MAX_PERIODS, description="When it may move, ends included."
    )
    allowed: tuple[Name, ...] | None = Field(
        None, min_length=1, description="The only quays or berths that it may use."
    )
    only_position: Metres | None = Field(None, description="Its place on any continuous quay.")
    preferred: Preference | None = None
    prices: CostRates | None = None
    actual: ActualCall | None = None

    def work_times(self) -> list[float | Fuzzy]:
        """Return its moves, or all of its handling times."""
        work = self.moves if self.handling is None else self.handling
        return list(work.values()) if isinstance(work, dict) else [] if work is None else [work]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.handling is None) == (self.moves is None):
            raise ValueError("needs either handling (a number of steps) or moves, and not both.")
        if self.moves is not None and self.max_cranes is None:
            raise ValueError("has moves, so it needs max_cranes.")
        if self.max_cranes is not None and self.min_cranes > self.max_cranes:
            raise ValueError(f"min_cranes {self.min_cranes} is above max_cranes {self.max_cranes}")
        if (rates := self.team_rates) is not None:
            if self.moves is None or self.min_cranes + len(rates) - 1 != self.max_cranes:
                raise ValueError("team_rates: needs moves, and a rate for each number of cranes.")
            if list(rates) != sorted(rates):
                raise ValueError("team_rates: a larger team cannot be slower. Lower max_cranes.")
        if any(isinstance(work, Fuzzy) and work.low < 0 for work in self.work_times()):
            raise ValueError("the low end of its work cannot be negative.")
        arrival = mode_of(self.arrival)
        if (last := getattr(self.arrival, "high", arrival)) > limits.MAX_STEP:
            raise ValueError(
                f"arrival {last:.12g} is above the limit of {limits.MAX_STEP:,} steps."
            )
        for key in ("latest_start", "deadline"):
            if (limit := getattr(self, key)) is not None and limit < arrival:
                raise ValueError(
                    f"{key} {limit} is before arrival {arrival:.12g}. Widen its window."
                )
        return self
