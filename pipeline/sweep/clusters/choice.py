"""What the user asked for."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ClusterChoice:
    name: str | None = None
    scheduler: str | None = None
    workers: int | None = None
    file: Path | None = None

    def planned_workers(self) -> int | None:
        """How many workers there will be, if that is known without connecting."""
        from dask.system import CPU_COUNT

        return None if self.scheduler else self.workers or CPU_COUNT
