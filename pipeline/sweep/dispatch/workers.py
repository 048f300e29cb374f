"""A cluster that starts only when there is work, and that never blocks its caller."""

import asyncio
import queue
import time
import uuid
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from pipeline.model.errors import PipelineError
from pipeline.runs.fingerprint import package_hash
from pipeline.sweep.clusters import ClusterChoice, capacity, open_cluster, waits_in_queue
from pipeline.sweep.dispatch.jobs import Batch, Order

if TYPE_CHECKING:
    import pyarrow as pa
    from distributed import Client

_SILENCE_SECONDS = 60
_NO_WORKERS_SECONDS = 30
_DISMISS_SECONDS = 0.5


class Workers:
    """Use as a context manager. One may serve several dispatches in turn."""

    def __init__(self, choice: ClusterChoice | None = None) -> None:
        self.choice = choice or ClusterChoice()
        self._stack = ExitStack()
        self._session: Session | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def session(self) -> "Session":
        if self._session is None:
            self._session = Session(self._stack.enter_context(open_cluster(self.choice)))
            self._stack.callback(self._session.dismiss)
        elif self._session.dismissed:
            self._session = Session(self._session.client)
            self._stack.callback(self._session.dismiss)
        return self._session

    def close(self) -> None:
        self._session = None
        self._stack.close()


class Session:
    """Everything that workers send arrives in ``inbox``: ended futures, and rows sent ahead."""

    def __init__(self, client: "Client") -> None:
        self.client = client
        self.inbox: queue.SimpleQueue[Future[Any] | bytes] = queue.SimpleQueue()
        self.dismissed = False
        self.capacity = capacity(client)
        self.threads: int | None = None  # Those that are there now.
        self._name = f"seaside-{uuid.uuid4().hex}"
        self._silence = self._without_workers = 0  # Seconds, counted as we check.
        self._checked_at = time.monotonic()
        self._census = self._in_background(self._count_threads)
        client.subscribe_topic(self._name, lambda event: self.inbox.put(event[1]))

    def submit(self, orders: list[Order], seconds: float, schema: "pa.Schema") -> Future[Any]:
        from pipeline.sweep.dispatch.supervisor import supervise

        batch = Batch(self._name, package_hash(), orders, seconds)
        try:
            # In a partial, Dask does not search every item for futures and keys.
            call = partial(supervise, batch, schema)
            task = self.client.submit(call, key=f"batch-{uuid.uuid4().hex}")
        except Exception as error:
            self.require_cluster()
            raise PipelineError(f"cannot hand work to the scheduler: {error}") from error

        async def outcome() -> Any:
            try:
                return await task
            finally:
                task.release()

        future = self._in_background(outcome)
        future.add_done_callback(self.inbox.put)
        return future

    def require_cluster(self) -> None:
        """Call often: it also keeps ``capacity`` and ``threads`` fresh."""
        if self.client.status != "running" or self._silence > _SILENCE_SECONDS:
            raise self.lost()
        if time.monotonic() - self._checked_at < 1:
            return
        self._checked_at = time.monotonic()
        self._silence += 1
        if self._census.done():
            if not self._census.cancelled() and not self._census.exception():
                self._silence = 0
                self.threads, self.capacity = self._census.result()
            self._census = self._in_background(self._count_threads)
        deserted = self.threads == 0 and not waits_in_queue(self.client)
        self._without_workers = self._without_workers + 1 if deserted else 0
        if self._without_workers > _NO_WORKERS_SECONDS:
            raise PipelineError(
                f"no worker is left, and none has come in {_NO_WORKERS_SECONDS} s. Finished runs "
                "are kept: once `pipeline cluster check` passes, run the same command again."
            )

    def lost(self) -> PipelineError:
        return PipelineError(
            "the connection to the scheduler was lost. Finished runs are kept: once the "
            "scheduler is back, run the same command again."
        )

    def dismiss(self) -> None:
        """Stop the runners. Batches under way then report what they have finished."""
        from pipeline.sweep.dispatch.supervisor import dismiss

        async def tell_all() -> None:
            await self.client.run(dismiss, self._name, on_error="ignore")

        if not self.dismissed and self.client.status == "running":
            self.dismissed = True
            with suppress(Exception):  # Runners that miss this end by themselves.
                self._in_background(tell_all).result(_DISMISS_SECONDS)

    async def _count_threads(self) -> tuple[int, int]:
        threads = sum((await self.client.nthreads()).values())
        return threads, await asyncio.to_thread(capacity, self.client)

    def _in_background(self, function: Callable[[], Coroutine[Any, Any, Any]]) -> Future[Any]:
        loop: Any = self.client.loop
        return asyncio.run_coroutine_threadsafe(function(), loop.asyncio_loop)
