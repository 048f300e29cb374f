"""A cluster that starts only when there is work, and that never blocks its caller."""

import asyncio
import queue
import time
import uuid
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from contextlib import AbstractContextManager, ExitStack, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from pipeline.model.errors import PipelineError
from pipeline.runs.fingerprint import package_hash
from pipeline.sweep.clusters import ClusterChoice, capacity, open_cluster, waits_in_queue
from pipeline.sweep.dispatch.messages import Batch, PackedChunk

if TYPE_CHECKING:
    import pyarrow as pa
    from distributed import Client

CONNECTION_LOST = (
    "the connection to the scheduler was lost. Finished runs are kept: once the scheduler is "
    "back, run the same command again."
)
_SILENCE_SECONDS = 60  # A busy scheduler must not count as lost, nor a lost one hold us for long.
_NO_WORKERS_SECONDS = 30  # Likewise for workers that may be restarting.
_STOP_SECONDS = 0.5  # For workers to confirm a stop: longer would delay Ctrl-C.


class WorkerPool(AbstractContextManager["WorkerPool"]):
    """Opens the cluster at first use. One pool may serve several dispatches in turn."""

    def __init__(self, choice: ClusterChoice | None = None) -> None:
        self._choice = choice or ClusterChoice()
        self._stack = ExitStack()
        self._session: Session | None = None

    def __exit__(self, *_: object) -> None:
        self._session = None
        self._stack.close()

    def session(self) -> "Session":
        last = self._session
        if last and not last.stopped:
            return last
        client = last.client if last else self._stack.enter_context(open_cluster(self._choice))
        self._session = Session(client)
        self._stack.callback(self._session.stop)
        return self._session


class Session:
    """Our use of a Dask client. Ended futures, and rows sent early, arrive in ``inbox``."""

    def __init__(self, client: "Client") -> None:
        self.client = client
        self.inbox: queue.SimpleQueue[Future[Any] | bytes] = queue.SimpleQueue()
        self.stopped = False
        self.capacity = capacity(client)
        self.threads: int | None = None  # Those that are there now.
        self._name = f"seaside-{uuid.uuid4().hex}"
        self._silence = self._without_workers = 0  # Counted in checks, one a second.
        self._checked_at = time.monotonic()
        self._thread_count = self._in_background(self._count_threads)
        client.subscribe_topic(self._name, lambda event: self.inbox.put(event[1]))

    def submit(self, chunks: list[PackedChunk], seconds: float, schema: "pa.Schema") -> Future[Any]:
        from pipeline.sweep.dispatch.supervisor import supervise

        batch = Batch(self._name, package_hash(), chunks, seconds)
        try:
            # In a partial, Dask does not search every item for futures and keys.
            call = partial(supervise, batch, schema)
            task = self.client.submit(call, key=f"batch-{uuid.uuid4().hex}")
        except Exception as error:
            self.check_cluster()
            raise PipelineError(f"cannot hand work to the scheduler: {error}") from error

        async def outcome() -> Any:
            try:
                return await task
            finally:
                task.release()

        future = self._in_background(outcome)
        future.add_done_callback(self.inbox.put)
        return future

    def check_cluster(self) -> None:
        """Raise if scheduler or workers are gone. Also keeps ``capacity`` and ``threads`` fresh."""
        if self.client.status != "running" or self._silence > _SILENCE_SECONDS:
            raise PipelineError(CONNECTION_LOST)
        if time.monotonic() - self._checked_at < 1:
            return
        self._checked_at = time.monotonic()
        self._silence += 1
        if self._thread_count.done():
            if not self._thread_count.cancelled() and not self._thread_count.exception():
                self._silence = 0
                self.threads, self.capacity = self._thread_count.result()
            self._thread_count = self._in_background(self._count_threads)
        no_workers = self.threads == 0 and not waits_in_queue(self.client)
        self._without_workers = self._without_workers + 1 if no_workers else 0
        if self._without_workers > _NO_WORKERS_SECONDS:
            raise PipelineError(
                f"no worker is left, and none has come in {_NO_WORKERS_SECONDS} s. Finished runs "
                "are kept: once `pipeline cluster check` passes, run the same command again."
            )

    def stop(self) -> None:
        """Stop the runners. Batches in flight then return what they have finished."""
        from pipeline.sweep.dispatch.supervisor import stop_session

        async def stop_on_workers() -> None:
            await self.client.run(stop_session, self._name, on_error="ignore")

        if not self.stopped and self.client.status == "running":
            self.stopped = True
            with suppress(Exception):  # Runners that miss this end by themselves.
                self._in_background(stop_on_workers).result(_STOP_SECONDS)

    async def _count_threads(self) -> tuple[int, int]:
        threads = sum((await self.client.nthreads()).values())
        return threads, await asyncio.to_thread(capacity, self.client)

    def _in_background(self, function: Callable[[], Coroutine[Any, Any, Any]]) -> Future[Any]:
        loop: Any = self.client.loop
        return asyncio.run_coroutine_threadsafe(function(), loop.asyncio_loop)
