"""What every job shares: the types of a request's fields, and how its notices are returned."""

import os
import reprlib
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cache, wraps
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ParamSpec, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    InstanceOf,
    StrictBool,
    TypeAdapter,
    ValidationError,
    WrapValidator,
)
from pydantic_core import PydanticCustomError

from pipeline.files.sources import FileBytes
from pipeline.model.errors import InputError, PipelineError, collecting_notices
from pipeline.model.instance import Document
from pipeline.model.options import option
from pipeline.model.plan import Plan
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.progress import Progress

if TYPE_CHECKING:
    from pipeline.experiments.dispatch.workers import WorkerPool

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer", bound="Answer")


class FieldError(InputError, TypeError):
    """A request's field is unknown, missing or of the wrong kind."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(f"{option(field)} {cause}")
        self.field, self.cause = field, cause


def must_be(wanted: str) -> WrapValidator:
    """Word any fault of a field as what it must be."""

    def validate(value: Any, handler: Callable[[Any], Any]) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise PydanticCustomError("must_be", "{wanted}", {"wanted": wanted}) from None

    return WrapValidator(validate)


def _as_tuple(values: Any) -> tuple[Any, ...]:
    is_one = isinstance(values, str | bytes | Mapping | Document) or not isinstance(
        values, Iterable
    )
    return () if values is None else (values,) if is_one else tuple(values)


def _number(value: Any) -> Any:
    """Let NumPy's numbers pass, but neither "10" nor True."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise ValueError
    return value


def _path_text(value: Any) -> str:
    path = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(path, str) or "\0" in path:
        raise ValueError
    return path


def _truth(value: Any) -> Any:
    """Take None, a number or NumPy's truth value as Python does."""
    is_plain = value is None or isinstance(value, Real) or type(value).__name__ == "bool"
    return bool(value) if is_plain else value


def _named_bytes(value: Any) -> Any:
    return FileBytes("upload", value) if isinstance(value, bytes) else value


SEVERAL = BeforeValidator(_as_tuple)  # One value stands for a list of one, and None for none.

# Text is only tested, since a user's own solver travels inside a subclass of str.
Text = InstanceOf[str]
Data = InstanceOf[Mapping]  # Keys and values, as a file would hold them.
Name = Annotated[Text, must_be("a name")]
OptionalName = Annotated[Text | None, must_be("a name")]
Names = Annotated[tuple[Text, ...], SEVERAL, must_be("a name, or a list of such")]
Flag = Annotated[StrictBool, BeforeValidator(_truth), must_be("True or False")]
_Float = Annotated[float, BeforeValidator(_number)]
_Int = Annotated[int, BeforeValidator(_number)]
OptionalNumber = Annotated[_Float | None, must_be("a number")]
Whole = Annotated[_Int, must_be("a whole number")]
OptionalWhole = Annotated[_Int | None, must_be("a whole number")]
_FromOne = Annotated[_Int, Field(ge=1)]
Count = Annotated[_FromOne, must_be("a whole number from 1")]
OptionalCount = Annotated[_FromOne | None, must_be("a whole number from 1")]
# Kept as text where it may also be a set's name or a pattern.
PathText = Annotated[Text, BeforeValidator(_path_text)]
_Path = Annotated[InstanceOf[Path], BeforeValidator(lambda value: Path(_path_text(value)))]
Location = Annotated[_Path, must_be("a path")]
OptionalLocation = Annotated[_Path | None, must_be("a path")]
Locations = Annotated[tuple[_Path, ...], SEVERAL, must_be("a path, or a list of such")]
Upload = Annotated[InstanceOf[FileBytes], BeforeValidator(_named_bytes)]

OptionalScenario = Annotated[Text | Data | None, must_be("a name or a definition")]
Scenarios = Annotated[
    tuple[Text | Data, ...], SEVERAL, must_be("a name or a definition, or a list of such")
]
OptionalNow = Annotated[
    Text | InstanceOf[datetime] | _Float | None, must_be("a date and time, or a step")
]
InstanceSource = Annotated[
    InstanceOf[Document] | Data | Upload | PathText, must_be("an Instance, its data or its file")
]
FileSource = Annotated[Upload | _Path, must_be("a path or bytes")]
_PlanSource = InstanceOf[Plan] | Data | Upload | _Path
_A_PLAN = must_be("a Plan, such as result.plan, its data or its file")
PlanSource = Annotated[_PlanSource, _A_PLAN]
OptionalPlanSource = Annotated[_PlanSource | None, _A_PLAN]


class JobRequest(BaseModel):
    """A job's arguments. Making one validates them, and a fault names its field."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            fault = error.errors()[0]
            raise _field_error(str(fault["loc"][0]), fault, fields) from None


class ReadingRequest(JobRequest):
    """A request that reads instances."""

    reading: InstanceOf[ReadOptions] = Field(default_factory=ReadOptions)


class ClusterRequest(JobRequest):
    """A request whose work goes to a cluster."""

    workers: OptionalCount = None
    cluster: OptionalName = None
    scheduler: Any = None  # An address, or a Dask client or cluster.
    cluster_file: OptionalLocation = None
    # Only a front end that owns its process may have SIGTERM and SIGHUP close the cluster.
    closes_on_signals: Flag = False

    def pool(self, progress: Progress | None, stop: threading.Event | None) -> "WorkerPool":
        """Return the workers, which start only when they get work."""
        from pipeline.experiments.clusters import ClusterChoice
        from pipeline.experiments.dispatch.workers import WorkerPool

        where = self.cluster, self.scheduler, self.workers, self.cluster_file
        choice = ClusterChoice(*where, closes_on_signals=self.closes_on_signals)
        return WorkerPool(choice, progress, stop)


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What a job returns."""

    notices: tuple[str, ...] = ()


def job(function: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """Put a job's notices into its answer, or into the error that ends it.

    A front end that wants them as they come calls the job inside ``collecting_notices``.
    """

    @wraps(function)
    def collecting(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
        with collecting_notices(pass_on=True) as notices:
            try:
                answer = function(*arguments, **keywords)
            except PipelineError as error:
                error.notices = tuple(notices)
                raise
        # A copy would lose what the answer has worked out already, such as a plan's rows.
        object.__setattr__(answer, "notices", tuple(notices))
        return answer

    return collecting


def field_of(kind: Any, field: str, value: Any) -> Any:
    """Validate one value as a request's field of that type would be."""
    try:
        return _adapter(kind).validate_python(value)
    except ValidationError as error:
        raise _field_error(field, error.errors()[0], {field: value}) from None


@cache
def _adapter(kind: Any) -> TypeAdapter:
    return TypeAdapter(kind)


def _field_error(field: str, fault: Mapping[str, Any], fields: Mapping[str, Any]) -> FieldError:
    if fault["type"] in ("missing", "extra_forbidden"):
        return FieldError(field, "is missing." if field not in fields else "is unknown.")
    value = fields[field]
    is_plain = value is None or isinstance(value, str | bytes | Real | list | tuple)
    shown = reprlib.repr(value) if is_plain else f"of type {type(value).__name__}"
    wanted = fault["msg"].removeprefix("Input should be ")
    return FieldError(field, f"is {shown}, but must be {wanted}.")
