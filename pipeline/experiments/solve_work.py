"""What a runner does for one run: solve, check, and describe the result as a row."""

import gc
import math
import platform
import socket
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

from pipeline.experiments.dispatch.work import Fault, ResultRow
from pipeline.experiments.identity import run_id
from pipeline.model.options import option
from pipeline.model.plan import PlanRow
from pipeline.planning.registry import ready_solver
from pipeline.planning.run import Case, RunResult, run
from pipeline.planning.settings import Settings

_MAX_MESSAGE_LENGTH = 4000  # Longer ones tell more, but a user's solver could fill the disk.
_MAX_INT64 = 2**63 - 1


@dataclass(frozen=True)
class SolveWork:
    """The ``Work`` of one configuration. Its items are seeds."""

    case: Case
    settings: Settings
    configuration_id: str
    columns: ResultRow  # Those that all its runs share.

    def prepare(self) -> None:
        ready_solver(self.settings.solver, self.case.problem.name)
        _freeze_gc(str(self.settings.solver), self.case.problem.name)

    def rows(self, seed: int) -> list[ResultRow]:
        started_at = _now()
        result = run(self.case, self.settings, int(seed))
        machine = {"host": socket.gethostname(), "cpu": _cpu(), "started_at": started_at}
        return [self.row(seed, result) | machine]

    def failure(self, seed: int, fault: Fault) -> list[ResultRow]:
        cure = f". If it only needs longer, raise {option('timeout')}" * (fault.reason == "timeout")
        result = RunResult(
            "error", seconds=fault.seconds, stop_reason=fault.reason, message=fault.message + cure
        )
        started_at = _now() - timedelta(seconds=fault.seconds)
        return [self.row(seed, result) | {"host": fault.host, "started_at": started_at}]

    def row(self, seed: int, result: RunResult) -> ResultRow:
        """Describe a result as a row, converting here so that an odd value fails only its run."""
        problem, best_known = self.case.problem, self.columns["best_known"]
        gap = None
        if result.objective is not None and best_known is not None:
            gap = problem.gap_percent(result.objective, best_known)
        return self.columns | {
            "run_id": run_id(self.configuration_id, seed),
            "seed": int(seed),
            "status": result.status,
            "objective": _number(result.objective),
            "bound": _number(result.bound),
            "gap_percent": gap,
            "seconds": result.seconds,
            "seconds_to_best": _number(result.seconds_to_best),
            "iterations": _count(result.iterations),
            "evaluations": _count(result.evaluations),
            "stop_reason": str(result.stop_reason),
            "message": str(result.message)[:_MAX_MESSAGE_LENGTH],
            "improvements": list(_improvements(result)),
            problem.table: result.plan and _plain(result.plan.rows),
        }


def _plain(rows: Iterable[PlanRow]) -> list[dict[str, Any]]:
    """Turn a plan's rows into dictionaries, more quickly than ``model_dump``."""
    return [{k: _plain(v) if type(v) is tuple else v for k, v in vars(r).items()} for r in rows]


@cache
def _freeze_gc(solver: str, problem: str) -> None:
    """Spare a solver's libraries from garbage collection, which would pause a timed run."""
    gc.freeze()


def _improvements(result: RunResult) -> Iterator[ResultRow]:
    for seconds, iterations, objective in result.improvements:
        yield {
            "seconds": _number(seconds),
            "iterations": _count(iterations),
            "objective": _number(objective),
        }


def _number(value: Any) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _count(value: Any) -> int:
    return min(max(int(value), 0), _MAX_INT64)


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


@cache
def _cpu() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
