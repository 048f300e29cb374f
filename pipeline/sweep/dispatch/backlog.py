"""The jobs still to do, cut into batches by how long their kind has taken so far."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pipeline.sweep.dispatch.jobs import Fault, Jobs, Order, Row, Work
from pipeline.sweep.dispatch.wire import pack_work

# A process may also be killed from outside, so one crash proves nothing about the job, and a
# crash before the job has begun even less.
_MOST_CRASHES = 3
_EARLY_CRASH = 0.25

_MOST_JOBS = 2000
_MOST_BYTES = 1_000_000


class _Series:
    """Builds the work of some jobs once, and lets go of it with their last piece."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs

    @cached_property
    def work(self) -> Work:
        return self.jobs.work()

    @cached_property
    def packed(self) -> bytes:
        return pack_work(self.work)


@dataclass(frozen=True, slots=True)
class Piece:
    series: _Series
    items: Sequence[Any]
    crashes: float = 0
    alone: bool = False

    @property
    def kind(self) -> Hashable:
        return self.series.jobs.kind

    def part(self, start: int, stop: int | None = None) -> "Piece":
        return replace(self, items=self.items[start:stop])

    def order(self) -> Order:
        return Order(self.series.packed, list(self.items), self.series.jobs.timeout)


@dataclass
class _Pace:
    jobs: int = 0
    seconds: float = 0.0
    recent: float = math.inf  # Seconds a job. It rises at once and falls gradually.

    def record(self, seconds: Sequence[float]) -> None:
        mean = max(sum(seconds) / len(seconds), 1e-6)
        self.recent = max(mean, (mean + self.recent) / 2) if self.jobs else mean
        self.jobs += len(seconds)
        self.seconds += sum(seconds)


class Backlog:
    def __init__(self, all_jobs: Sequence[Jobs]) -> None:
        self._paces: dict[Hashable, _Pace] = defaultdict(_Pace)
        self._unfinished: Counter[Hashable] = Counter()
        self._expected = {jobs.kind: jobs.expected for jobs in all_jobs if jobs.expected}
        # One job of each kind goes first: workers then compile different solvers side by side,
        # and the time left is known early.
        firsts, others = [], []
        for jobs in all_jobs:
            piece = Piece(_Series(jobs), jobs.items)
            if len(jobs.items) and jobs.kind not in self._unfinished:
                firsts.append(piece.part(0, 1))
                piece = piece.part(1)
            if len(jobs.items):
                self._unfinished[jobs.kind] += len(jobs.items)
            if len(piece.items):
                others.append(piece)
        self._pieces = deque(firsts + others)
        self.waiting = self.unfinished

    @property
    def unfinished(self) -> int:
        """Waiting or under way."""
        return self._unfinished.total()

    def seconds_left(self) -> float | None:
        """For one worker. Kinds of unknown length are taken to be like the others."""
        means = self._expected | {k: p.seconds / p.jobs for k, p in self._paces.items() if p.jobs}
        if not means:
            return None
        usual = sum(means.values()) / len(means)
        return sum(count * means.get(kind, usual) for kind, count in self._unfinished.items())

    def next_is_quick(self, seconds: float) -> bool:
        return self._paces[self._pieces[0].kind].recent <= seconds

    def take(self, seconds: float, threads: int) -> list[Piece]:
        """About ``seconds`` of work, and less near the end so that all workers finish together."""
        room = min(_MOST_JOBS, math.ceil(self.waiting / (2 * threads)))
        batch: list[Piece] = []
        size = 0
        while self._pieces and room and size < _MOST_BYTES:
            piece = self._pieces[0]
            each = math.inf if piece.alone else self._paces[piece.kind].recent
            count = min(len(piece.items), room, round(seconds / each))
            if count < 1 and batch:
                break
            count = max(count, 1)
            batch.append(self._pieces.popleft().part(0, count))
            if count < len(piece.items):
                self._pieces.appendleft(piece.part(count))
            self.waiting -= count
            room, size, seconds = (
                room - count,
                size + len(piece.series.packed),
                seconds - count * each,
            )
            if seconds <= 0:
                break
        return batch

    def settle(self, batch: list[Piece], seconds: list[float], fault: Fault | None) -> list[Row]:
        """Strike off the jobs that were done and take back the rest. Gives the rows of a fault."""
        undone: list[Piece] = []
        for piece in batch:
            own, seconds = seconds[: len(piece.items)], seconds[len(piece.items) :]
            if own:
                self._paces[piece.kind].record(own)
                self._unfinished[piece.kind] -= len(own)
            if len(own) < len(piece.items):
                undone.append(piece.part(len(own)))
        rows: list[Row] = []
        if fault and undone:
            culprit, undone[0] = undone[0].part(0, 1), undone[0].part(1)
            crashes = culprit.crashes + (1 if fault.begun else _EARLY_CRASH)
            if fault.reason == "crashed" and crashes < _MOST_CRASHES:
                undone.insert(0, replace(culprit, crashes=crashes, alone=True))
            else:
                self._unfinished[culprit.kind] -= 1
                rows = culprit.series.work.failure(culprit.items[0], fault)
        self._take_back(undone)
        return rows

    def lose(self, batch: list[Piece]) -> list[Row]:
        """Whole workers died under this batch. Its jobs go alone, to show which is to blame."""
        singles = [
            replace(piece.part(i, i + 1), alone=True)
            for piece in batch
            for i in range(len(piece.items))
        ]
        fault = Fault("crashed", "every worker that took it crashed") if len(singles) == 1 else None
        return self.settle(singles, [], fault)

    def _take_back(self, pieces: list[Piece]) -> None:
        self._pieces.extendleft(piece for piece in reversed(pieces) if len(piece.items))
        self.waiting += sum(len(piece.items) for piece in pieces)
