"""The keys of a workflow file."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeAlias, TypeVar

from pydantic import (
    AfterValidator,
    ConfigDict,
    Discriminator,
    Field,
    JsonValue,
    Tag,
    model_validator,
)

from pipeline.model.errors import InputError
from pipeline.model.fields import NUMERIC, Name, Number, Record, SignedTime
from pipeline.model.fuzzy.ranking import (
    DEFAULT_RANKING,
    DEFAULT_ROUNDING,
    ranking_index,
    rounding_rule,
)
from pipeline.model.fuzzy.scenarios import CRISP, SCENARIOS, Scenario, Spread
from pipeline.model.limits import MAX_TIME
from pipeline.model.wording import unknown
from pipeline.problems import PROBLEMS
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.solving.contract import DEFAULT_SOLVER

MAX_RUNS = 20_000_000

_Entry = TypeVar("_Entry")


def _checked_by(check: Callable[[str], object]) -> AfterValidator:
    def validate(name: str) -> str:
        check(name)
        return name

    return AfterValidator(validate)


def _require_problem(name: str) -> None:
    if name not in PROBLEMS:
        raise InputError(unknown("problem", name, PROBLEMS))


def _require_values(options: dict[str, Any]) -> None:
    for key, values in options.items():
        if values == []:
            raise InputError(f"{key} lists no value, which would leave nothing to run.")


def _shape(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) else "<one>"


def _form(value: Any) -> str:
    return "<long>" if isinstance(value, dict | Record) else "<short>"


if TYPE_CHECKING:
    OneOrMore: TypeAlias = tuple[_Entry, ...]
else:
    # A list of one may be written as its only entry.
    OneOrMore = Annotated[
        Annotated[tuple[_Entry, ...], Field(min_length=1), Tag("<list>")]
        | Annotated[_Entry, Tag("<one>")],
        Discriminator(_shape),
        AfterValidator(lambda value: value if isinstance(value, tuple) else (value,)),
    ]
NameOr = Annotated[
    Annotated[str, Tag("<short>")] | Annotated[_Entry, Tag("<long>")], Discriminator(_form)
]
ProblemName = Annotated[str, _checked_by(_require_problem)]
Seconds = Annotated[Number, Field(gt=0, le=1e9)]
Iterations = Annotated[int, Field(ge=0, le=10**18), NUMERIC]
Seed = Annotated[int, Field(ge=0, le=2**31 - 1), NUMERIC]
Seeds = Annotated[
    Annotated[int, Field(ge=1), NUMERIC, Tag("<one>")]
    | Annotated[tuple[Seed, ...], Field(min_length=1), Tag("<list>")],
    Discriminator(_shape),
]


class Recipe(Record):
    """Generated instances. Other keys are the generator's options, and a list is an axis."""

    model_config = ConfigDict(extra="allow")

    generate: ProblemName
    name: Name | None = Field(None, description="May hold options in braces, as in v{seed}.")

    @model_validator(mode="after")
    def _no_empty_axis(self) -> Self:
        _require_values(self.model_extra or {})
        return self


class SpreadEntry(Record):
    """How far the ends lie from the mode: two numbers, or two percentages such as -10%."""

    low: SignedTime | str
    high: SignedTime | str

    def spread(self) -> Spread:
        ends = [str(end).strip() for end in (self.low, self.high)]
        try:
            low, high = (float(end.removesuffix("%")) for end in ends)
        except ValueError:
            raise InputError("low and high must be numbers, as in -2 or -10%.") from None
        if not (abs(low) <= MAX_TIME and abs(high) <= MAX_TIME):
            raise InputError(f"low and high must be numbers within ±{MAX_TIME:,.0f}.")
        units = {end.endswith("%") for end, size in zip(ends, (low, high), strict=True) if size}
        if len(units) > 1:
            raise InputError("give both low and high in percent, or neither.")
        return Spread(low, high, percent=any(units))

    @model_validator(mode="after")
    def _sound(self) -> Self:
        self.spread()
        return self


class ScenarioEntry(Record):
    """A scenario of the workflow's own."""

    name: Name
    arrivals: SpreadEntry | None = None
    durations: SpreadEntry | None = None

    def scenario(self) -> Scenario:
        return Scenario(
            self.name,
            arrivals=self.arrivals.spread() if self.arrivals else None,
            durations=self.durations.spread() if self.durations else None,
        )

    @model_validator(mode="after")
    def _new(self) -> Self:
        if self.name in SCENARIOS:
            raise ValueError(f'"{self.name}" is a built-in scenario. Give yours another name.')
        if not (self.arrivals or self.durations):
            raise ValueError("needs arrivals or durations, as in durations: {low: -10%, high: 30%}")
        return self


class SolverEntry(Record):
    """A solver with parameters or a budget of its own. Every list is an axis."""

    name: str
    params: dict[str, JsonValue] = Field(default_factory=dict)
    time_limit: OneOrMore[Seconds] | None = None
    iterations: OneOrMore[Iterations] | None = None
    problem: ProblemName | None = Field(None, description="Use it for this problem only.")

    @model_validator(mode="after")
    def _no_empty_axis(self) -> Self:
        _require_values(self.params)
        return self


class Workflow(Record):
    """A sweep: instances × scenarios × rankings × solvers × seeds."""

    format_version: Literal[1] = 1
    name: Name | None = Field(None, description="By default, the name of the file.")
    description: str | None = None
    instances: OneOrMore[NameOr[Recipe]] | None = Field(
        None, description="Files, folders, globs, instance sets and generator recipes."
    )
    reading: ReadOptions = ReadOptions()
    scenarios: OneOrMore[NameOr[ScenarioEntry]] = (CRISP.name,)
    rankings: OneOrMore[Annotated[str, _checked_by(ranking_index)]] = (DEFAULT_RANKING,)
    rounding: Annotated[str, _checked_by(rounding_rule)] = DEFAULT_ROUNDING
    solvers: OneOrMore[NameOr[SolverEntry]] = (DEFAULT_SOLVER,)
    seeds: Seeds = Field(1, description="N for seeds 1 to N, or a list of seeds.")
    time_limit: OneOrMore[Seconds] | None = Field(None, description="Seconds a run.")
    iterations: OneOrMore[Iterations] | None = Field(None, description="Iterations a run.")
    timeout: Seconds | None = Field(None, description="Seconds after which a run counts as hung.")
    best_known: OneOrMore[str] | None = Field(None, description="CSV files of your own values.")
    published: str | None = Field(None, description="A CSV of figures to print beside ours.")
    show_bounds: bool = Field(False, description="Print the best bound and the gap to it.")
