"""Keeps workers supplied with batches, and commits the rows that they send back."""

import time
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress

import pyarrow as pa

from pipeline.experiments.dispatch.backlog import BATCHES_PER_THREAD, Backlog, Chunk
from pipeline.experiments.dispatch.work import (
    BatchResult,
    ResultRow,
    WorkItems,
    json_lines,
    table_from,
)
from pipeline.experiments.dispatch.workers import CONNECTION_LOST, WorkerPool
from pipeline.model.errors import PipelineError, Stopped
from pipeline.results.writer import Writer

_BATCH_SECONDS = 1.0  # Longer batches cost the client less, but spread the work less evenly.
# On a large cluster the client is the bottleneck, so batches are longer.
_LARGE_CLUSTER_THREADS, _LARGE_CLUSTER_BATCH_SECONDS = 100, 2.0
_BATCH_OVERRUN = 1.2  # When a slow batch hands the rest back. Less balances better, but resends.
_COMMIT_SECONDS = 1.5  # Rarer commits make fewer files, but a killed client loses more.
_MAX_SMALL_FILES = 200  # More slow down readers; merging them sooner slows down the client.
_POLL_SECONDS = 0.2  # Shorter refreshes the display sooner, at more CPU time.
_DRAIN_SECONDS = 0.4  # After Ctrl-C or a failure. Longer saves more rows, but delays the exit.


def dispatch(
    work: Sequence[WorkItems],
    writer: Writer,
    workers: WorkerPool,
    noun: str = "run",
) -> None:
    """Do all items and store their rows. Whatever stops this, the finished ones are stored."""
    backlog = Backlog(work)
    if backlog.unfinished:
        _Dispatcher(backlog, writer, workers).run(noun)
    writer.compact()


class _Dispatcher:
    def __init__(self, backlog: Backlog, writer: Writer, workers: WorkerPool) -> None:
        self._backlog, self._writer, self._session = backlog, writer, workers.session()
        self._progress, self._stop = workers.progress, workers.stop
        self._total, self._schema = backlog.unfinished, writer.dataset.schema
        self._in_flight: dict[str, list[Chunk]] = {}  # By the key of the Dask task.
        self._uncommitted: list[pa.Table] = []
        self._committed_at = self._shown_at = 0.0

    @property
    def _done(self) -> int:
        return self._total - self._backlog.unfinished

    def run(self, noun: str) -> None:
        self._progress.begin(self._total, noun)
        try:
            while self._backlog.unfinished:
                if self._stop.is_set():
                    raise Stopped(f"stopped. Finished {noun}s are kept.")
                self._session.check_cluster()
                self._submit_batches()
                self._commit_and_show_if_due()
                self._receive(_POLL_SECONDS)
        except BaseException:
            self._stop_and_drain()
            raise
        finally:
            try:
                self._commit()
            finally:
                self._progress.end(self._done)

    def _submit_batches(self) -> None:
        backlog, threads = self._backlog, self._session.cluster.capacity(self._session.threads)
        is_large = threads > _LARGE_CLUSTER_THREADS
        seconds = _LARGE_CLUSTER_BATCH_SECONDS if is_large else _BATCH_SECONDS
        while backlog.waiting and len(self._in_flight) < BATCHES_PER_THREAD * threads:
            # Long items, and the last ones, wait for a free thread and not behind a busy one.
            worth_queueing = backlog.waiting > threads and backlog.next_item_seconds() <= seconds
            if len(self._in_flight) >= threads and not worth_queueing:
                return
            batch = backlog.take(seconds, threads)
            chunks = [chunk.packed() for chunk in batch]
            key = self._session.submit(chunks, _BATCH_OVERRUN * seconds, self._schema)
            self._in_flight[key] = batch
            self._commit_and_show_if_due()

    def _commit_and_show_if_due(self) -> None:
        now = time.monotonic()
        if self._uncommitted and now - self._committed_at >= _COMMIT_SECONDS:
            self._committed_at = now
            self._commit()
            self._writer.compact(beyond=_MAX_SMALL_FILES)
        if now - self._shown_at >= _POLL_SECONDS:
            self._shown_at = now
            self._progress.update(self._done, self._session.threads, self._backlog.seconds_left())

    def _receive(self, timeout: float) -> None:
        while self._session.early_rows:  # The writer drops them when they come again.
            self._buffer(table_from(self._session.early_rows.popleft(), self._schema))
        for key, result in self._session.ended_batches(timeout):
            if failure_rows := self._finish_batch(self._in_flight.pop(key), result):
                self._buffer(table_from(json_lines(failure_rows), self._schema))

    def _finish_batch(self, batch: list[Chunk], result: BatchResult | Exception) -> list[ResultRow]:
        from distributed import KilledWorker

        match result:
            case BatchResult():
                self._buffer(result.rows)
                return self._backlog.record_result(batch, result.seconds, result.fault)
            case KilledWorker():
                return self._backlog.record_killed_worker(batch)
            case CancelledError():
                raise PipelineError(CONNECTION_LOST)
            case PipelineError():
                raise result
        self._session.check_cluster()
        raise PipelineError(
            f"a worker could not do its batch ({type(result).__name__}: {result}). Finished "
            "runs are kept. To look for the cause, run: pipeline cluster check"
        ) from result

    def _buffer(self, table: pa.Table) -> None:
        if len(table):
            self._uncommitted.append(table)

    def _stop_and_drain(self) -> None:
        """Collect the items that are finished within batches that are not."""
        self._session.stop()
        deadline = time.monotonic() + _DRAIN_SECONDS
        while self._in_flight and (left := deadline - time.monotonic()) > 0:
            with suppress(PipelineError):
                self._receive(left)

    def _commit(self) -> None:
        if self._uncommitted:
            self._writer.commit(pa.concat_tables(self._uncommitted))
            self._uncommitted = []
