"""The items still to do, cut into batches by how long their kind has taken so far.

Dask cannot do this: it spends milliseconds on every task, and queues all that it is given.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pipeline.experiments.dispatch.work import (
    Fault,
    PackedChunk,
    ResultRow,
    Work,
    WorkItems,
    pack_work,
)

BATCHES_PER_THREAD = 2  # A second hides the round trip; more would lie idle behind slow ones.
_MAX_BATCH_ITEMS = 2000  # Larger batches cost the scheduler less an item, and more memory.
_MAX_BATCH_BYTES = 1_000_000  # Of packed work. Larger messages hold up the scheduler.
_MIN_ITEM_SECONDS = 1e-6  # We divide by an item's time, which a coarse clock may give as 0.
_MAX_CRASHES = 3  # Each retry costs time, but one crash may be a kill from outside.
_EARLY_CRASH_WEIGHT = 0.25  # A crash before the item has begun says even less about it.


class _LazyWork:
    """Builds a ``Work`` at first use. Only chunks refer to this, so it is freed with the last."""

    def __init__(self, source: WorkItems) -> None:
        self.source = source

    @cached_property
    def work(self) -> Work:
        return self.source.make_work()

    @cached_property
    def packed(self) -> bytes:
        return pack_work(self.work)


@dataclass(frozen=True, slots=True)
class Chunk:
    """Some items of one ``Work``. A batch is a list of chunks."""

    shared: _LazyWork
    items: Sequence[Any]
    crashes: float = 0
    isolated: bool = False  # Suspected of a crash, so each item gets a batch of its own.

    @property
    def kind(self) -> Hashable:
        return self.shared.source.kind

    def slice(self, start: int, stop: int | None = None) -> "Chunk":
        return replace(self, items=self.items[start:stop])

    def packed(self) -> PackedChunk:
        return PackedChunk(self.shared.packed, list(self.items), self.shared.source.timeout)


@dataclass
class _Timing:
    items: int = 0
    seconds: float = 0.0
    recent: float = math.inf  # Seconds an item. It rises at once and falls gradually.

    def record(self, seconds: Sequence[float]) -> None:
        mean = max(sum(seconds) / len(seconds), _MIN_ITEM_SECONDS)
        self.recent = max(mean, (mean + self.recent) / 2) if self.items else mean
        self.items += len(seconds)
        self.seconds += sum(seconds)


class Backlog:
    def __init__(self, all_work: Sequence[WorkItems]) -> None:
        self._timings: dict[Hashable, _Timing] = defaultdict(_Timing)
        self._unfinished: Counter[Hashable] = Counter()
        self._expected = {w.kind: w.expected_seconds for w in all_work if w.expected_seconds}
        # One item of each kind goes first: workers then compile different solvers side by side,
        # and the time left is known early.
        firsts, others = [], []
        for chunk in (Chunk(_LazyWork(work), work.items) for work in all_work if len(work.items)):
            is_first = chunk.kind not in self._unfinished
            self._unfinished[chunk.kind] += len(chunk.items)
            if is_first:
                firsts.append(chunk.slice(0, 1))
            others.append(chunk.slice(1) if is_first else chunk)
        self._chunks: deque[Chunk] = deque()
        self.waiting = 0
        self._put_in_front(firsts + others)

    @property
    def unfinished(self) -> int:
        """Count the items that are waiting or in flight."""
        return self._unfinished.total()

    def seconds_left(self) -> float | None:
        """Estimate the time left for one worker, taking untimed kinds to be like the others."""
        timed = {kind: t.seconds / t.items for kind, t in self._timings.items() if t.items}
        if not (means := self._expected | timed):
            return None
        usual = sum(means.values()) / len(means)
        return sum(count * means.get(kind, usual) for kind, count in self._unfinished.items())

    def next_item_seconds(self) -> float:
        """Estimate the next item's time, which is infinite until its kind has been timed."""
        return self._timings[self._chunks[0].kind].recent

    def take(self, seconds: float, threads: int) -> list[Chunk]:
        """Take about ``seconds`` of work, or less near the end, so that all finish together."""
        room = min(_MAX_BATCH_ITEMS, math.ceil(self.waiting / (BATCHES_PER_THREAD * threads)))
        batch: list[Chunk] = []
        size = 0
        while self._chunks and room and size < _MAX_BATCH_BYTES and seconds > 0:
            chunk = self._chunks[0]
            each = math.inf if chunk.isolated else self.next_item_seconds()
            count = min(len(chunk.items), room, round(seconds / each))
            if count < 1 and batch:
                break
            count = max(count, 1)
            batch.append(self._chunks.popleft().slice(0, count))
            if count < len(chunk.items):
                self._chunks.appendleft(chunk.slice(count))
            self.waiting -= count
            room -= count
            size += len(chunk.shared.packed)
            seconds -= count * each
        return batch

    def record_result(
        self, batch: list[Chunk], seconds: list[float], fault: Fault | None
    ) -> list[ResultRow]:
        """Count the timed items as done, requeue the rest, and return a failed item's rows."""
        undone: list[Chunk] = []
        for chunk in batch:
            own, seconds = seconds[: len(chunk.items)], seconds[len(chunk.items) :]
            if own:
                self._timings[chunk.kind].record(own)
                self._unfinished[chunk.kind] -= len(own)
            if len(own) < len(chunk.items):
                undone.append(chunk.slice(len(own)))
        rows: list[ResultRow] = []
        if fault and undone:
            failed, undone[0] = undone[0].slice(0, 1), undone[0].slice(1)
            crashes = failed.crashes + (1 if fault.begun else _EARLY_CRASH_WEIGHT)
            if fault.reason == "crashed" and crashes < _MAX_CRASHES:
                undone.insert(0, replace(failed, crashes=crashes, isolated=True))
            else:
                self._unfinished[failed.kind] -= 1
                rows = failed.shared.work.failure(failed.items[0], fault)
        self._put_in_front(undone)
        return rows

    def record_killed_worker(self, batch: list[Chunk]) -> list[ResultRow]:
        """Requeue singly the items of a batch that Dask gave up on, to show which is to blame."""
        singles = [
            replace(chunk.slice(i, i + 1), isolated=True)
            for chunk in batch
            for i in range(len(chunk.items))
        ]
        fault = Fault("crashed", "every worker that took it crashed") if len(singles) == 1 else None
        return self.record_result(singles, [], fault)

    def _put_in_front(self, chunks: list[Chunk]) -> None:
        self._chunks.extendleft(chunk for chunk in reversed(chunks) if len(chunk.items))
        self.waiting += sum(len(chunk.items) for chunk in chunks)
