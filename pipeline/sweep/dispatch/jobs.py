"""What callers hand to the dispatcher, and what travels between client and workers."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

Row = dict[str, Any]

# With no time limit to go by, only a job that is surely stuck should be given up.
DEFAULT_TIMEOUT = 6 * 3600.0


class Fault(NamedTuple):
    """Why a job gave no rows."""

    reason: Literal["error", "crashed", "timeout"]
    message: str
    seconds: float = 0.0
    host: str | None = None
    begun: bool = True  # False if the runner was still starting or compiling.


class Work(Protocol):
    """What a series of jobs shares. It is pickled, and a runner keeps it between batches."""

    def prepare(self) -> None:
        """Import and compile. This is not timed."""

    def rows(self, item: Any) -> list[Row]:
        """Do one job."""

    def failure(self, item: Any, fault: Fault) -> list[Row]:
        """The rows of a job that raised, crashed or hung. Called on the client."""


@dataclass(frozen=True, slots=True)
class Jobs:
    """One job per item."""

    work: Callable[[], Work]  # Called on the client when these jobs are next.
    items: Sequence[Any]
    kind: Hashable = None  # Jobs of one kind take about equally long.
    timeout: float = DEFAULT_TIMEOUT  # Seconds after which one job counts as hung.
    expected: float | None = None  # Seconds a job, to tell the time left until one is timed.


class Order(NamedTuple):
    """Some jobs of one ``Work``."""

    work: bytes  # Pickled and compressed.
    items: list[Any]
    timeout: float


class Batch(NamedTuple):
    session: str  # Runners serve one session, so that none holds another sweep's solver.
    code: str  # The client's ``package_hash``.
    orders: list[Order]
    seconds: float  # After this long no further job is begun, and the rest go back.


class Report(NamedTuple):
    """The outcome of a batch, whose jobs are done in order."""

    rows: Any  # An Arrow table.
    seconds: list[float]  # Of each job that was done.
    fault: Fault | None  # Of the job after those.
