"""Keeps workers supplied with batches, and commits what they send back."""

import queue
import time
from collections.abc import Sequence
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any

import pyarrow as pa

from pipeline.model.errors import PipelineError
from pipeline.results.writer import Writer
from pipeline.sweep.dispatch.backlog import Backlog, Piece
from pipeline.sweep.dispatch.jobs import Jobs, Row
from pipeline.sweep.dispatch.progress import ProgressDisplay
from pipeline.sweep.dispatch.wire import json_lines, table_from
from pipeline.sweep.dispatch.workers import Session, Workers

_COMMIT_SECONDS = 1.5
_TICK_SECONDS = 0.2
_LAST_CALL_SECONDS = 0.4
_MOST_SMALL_PARTS = 200
_LARGE_CLUSTER = 100


def dispatch(
    jobs: Sequence[Jobs],
    writer: Writer,
    workers: Workers,
    noun: str = "run",
    *,
    quiet: bool = False,
) -> None:
    """Do all jobs and store their rows. Whatever stops this, the finished ones are stored."""
    backlog = Backlog(jobs)
    if backlog.unfinished:
        session = workers.session()
        with ProgressDisplay(backlog.unfinished, noun, quiet=quiet) as display:
            _Dispatcher(backlog, writer, session, display).run()
    writer.compact()


class _Dispatcher:
    def __init__(
        self, backlog: Backlog, writer: Writer, session: Session, display: ProgressDisplay
    ) -> None:
        self._backlog, self._writer, self._session = backlog, writer, session
        self._display, self._total = display, backlog.unfinished
        self._under_way: dict[Future[Any], list[Piece]] = {}
        self._uncommitted: list[pa.Table] = []
        self._committed_at = self._shown_at = 0.0

    def run(self) -> None:
        try:
            while self._backlog.unfinished:
                self._session.require_cluster()
                self._supply()
                self._keep_house()
                self._receive(_TICK_SECONDS)
        except BaseException:
            self._last_call()
            raise
        finally:
            self._commit()

    def _supply(self) -> None:
        threads = self._session.capacity
        seconds = 1.0 if threads <= _LARGE_CLUSTER else 2.0
        while self._backlog.waiting and len(self._under_way) < 2 * threads:
            # A second batch a thread hides the round trip, but should not wait behind a long job.
            worth_queueing = self._backlog.waiting > threads and self._backlog.next_is_quick(
                seconds
            )
            if len(self._under_way) >= threads and not worth_queueing:
                return
            batch = self._backlog.take(seconds, threads)
            orders = [piece.order() for piece in batch]
            future = self._session.submit(orders, 1.2 * seconds, self._writer.dataset.schema)
            self._under_way[future] = batch
            self._keep_house()

    def _keep_house(self) -> None:
        now = time.monotonic()
        if self._uncommitted and now - self._committed_at >= _COMMIT_SECONDS:
            self._committed_at = now
            self._commit()
            self._writer.compact(beyond=_MOST_SMALL_PARTS)
        if now - self._shown_at >= _TICK_SECONDS:
            self._shown_at = now
            self._display.show(self._session.threads, self._backlog.seconds_left())

    def _receive(self, timeout: float) -> None:
        try:
            arrival = self._session.inbox.get(timeout=timeout)
        except queue.Empty:
            return
        if isinstance(arrival, bytes):  # The writer drops these rows when they come again.
            self._keep(table_from(arrival, self._writer.dataset.schema))
        elif batch := self._under_way.pop(arrival, None):
            if rows := self._settle(arrival, batch):
                self._keep(table_from(json_lines(rows), self._writer.dataset.schema))
            self._display.advance_to(self._total - self._backlog.unfinished)

    def _settle(self, future: Future[Any], batch: list[Piece]) -> list[Row]:
        from distributed import KilledWorker

        try:
            report = future.result()
        except KilledWorker:
            return self._backlog.lose(batch)
        except CancelledError:
            raise self._session.lost() from None
        except PipelineError:
            raise
        except Exception as error:
            self._session.require_cluster()
            raise PipelineError(
                f"a worker could not do its batch ({type(error).__name__}: {error}). Finished "
                "runs are kept. To look for the cause, run: pipeline cluster check"
            ) from error
        self._keep(report.rows)
        return self._backlog.settle(batch, report.seconds, report.fault)

    def _keep(self, table: pa.Table) -> None:
        if len(table):
            self._uncommitted.append(table)

    def _last_call(self) -> None:
        """Collect the jobs that are finished within batches that are not."""
        self._session.dismiss()
        deadline = time.monotonic() + _LAST_CALL_SECONDS
        while self._under_way and (left := deadline - time.monotonic()) > 0:
            with suppress(PipelineError):
                self._receive(left)

    def _commit(self) -> None:
        if self._uncommitted:
            self._writer.commit(pa.concat_tables(self._uncommitted))
            self._uncommitted = []
