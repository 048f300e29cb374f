"""What a caller hands to the dispatcher. An item is the smallest unit of work, such as one run."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

ResultRow = dict[str, Any]

# With no time limit to go by, only an item that is surely stuck should be given up.
DEFAULT_TIMEOUT = 6 * 3600.0


class Fault(NamedTuple):
    """Why an item gave no rows."""

    reason: Literal["error", "crashed", "timeout"]
    message: str
    seconds: float = 0.0
    host: str | None = None
    begun: bool = True  # False if the runner was still starting or compiling.


class Work(Protocol):
    """The code and data that some items share. It is pickled, and a runner caches it."""

    def prepare(self) -> None:
        """Import and compile. This is not timed."""

    def rows(self, item: Any) -> list[ResultRow]:
        """Do one item."""

    def failure(self, item: Any, fault: Fault) -> list[ResultRow]:
        """The rows of an item that raised, crashed or hung. Called on the client."""


@dataclass(frozen=True, slots=True)
class WorkItems:
    """A ``Work`` and the items to do it for, such as a configuration and its seeds."""

    make_work: Callable[[], Work]  # Called on the client when these items are next.
    items: Sequence[Any]
    kind: Hashable = None  # Items of one kind take about equally long.
    timeout: float = DEFAULT_TIMEOUT  # Seconds after which one item counts as hung.
    expected_seconds: float | None = None  # Of one item, for the time left until one is timed.
