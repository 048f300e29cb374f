"""A cluster that starts only when there is work, and that never blocks its caller."""

import queue
import threading
import time
import uuid
from collections import deque
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from pipeline.experiments.clusters import ClusterChoice, OpenCluster, open_cluster
from pipeline.experiments.dispatch.work import Batch, PackedChunk
from pipeline.model.errors import PipelineError
from pipeline.model.options import current_wording
from pipeline.planning.fingerprint import package_hash
from pipeline.toolkit.progress import Progress

if TYPE_CHECKING:
    import pyarrow as pa
    from distributed import Future

CONNECTION_LOST = (
    "the connection to the scheduler was lost. Finished runs are kept: once the scheduler is "
    "back, run the same command again."
)
_SILENCE_SECONDS = 60  # A busy scheduler must not count as lost, nor a lost one hold us for long.
_NO_WORKERS_SECONDS = 30  # Likewise for workers that may be restarting.
_FETCH_SECONDS = 30  # Before a result is asked for again. Shorter loads a busy scheduler.
_STOP_SECONDS = 0.5  # For workers to confirm a stop: longer would delay Ctrl-C.


class WorkerPool(AbstractContextManager["WorkerPool"]):
    """Opens the cluster at first use. One pool may serve several dispatches in turn."""

    def __init__(
        self,
        choice: ClusterChoice | None = None,
        progress: Progress | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self.progress, self.stop = progress or Progress(), stop or threading.Event()
        self.choice = choice or ClusterChoice()
        self._stack = ExitStack()
        self._session: Session | None = None

    def __exit__(self, *_: object) -> None:
        self._session = None
        self._stack.close()

    def session(self) -> "Session":
        last = self._session
        if last and not last.stopped:
            return last
        cluster = last.cluster if last else self._stack.enter_context(open_cluster(self.choice))
        self._session = Session(cluster)
        self._stack.callback(self._session.stop)
        return self._session


class Session:
    """Our use of a Dask client, which by itself would wait for ever for a silent scheduler."""

    def __init__(self, cluster: OpenCluster) -> None:
        from distributed import as_completed

        self.cluster, self._client = cluster, cluster.client
        self.early_rows: deque[bytes] = deque()
        self.stopped = False
        self.threads = sum(self._client.nthreads().values())
        self._name = f"seaside-{uuid.uuid4().hex}"
        self._completed = as_completed([], self._client.loop, with_results=True, raise_errors=False)
        self._unfetched: dict[Future, int] = {}  # For how many checks each has been done.
        self._silence = self._without_workers = 0  # Counted in checks, one a second.
        self._checked_at = time.monotonic()
        self._client.subscribe_topic(self._name, lambda event: self.early_rows.append(event[1]))

    def submit(self, chunks: list[PackedChunk], seconds: float, schema: "pa.Schema") -> str:
        from pipeline.experiments.dispatch.supervisor import supervise

        batch = Batch(self._name, package_hash(), chunks, seconds, current_wording())
        # In a partial, Dask does not search every item for futures and keys.
        call = partial(supervise, batch, schema)
        try:
            future = self._client.submit(call, key=f"batch-{uuid.uuid4().hex}")
        except Exception as error:
            self.check_cluster()
            raise PipelineError(f"cannot hand work to the scheduler: {error}") from error
        self._unfetched[future] = 0
        self._completed.add(future)
        return str(future.key)

    def ended_batches(self, timeout: float) -> Iterator[tuple[str, Any]]:
        """Yield the key of each batch that has ended, and its result or exception."""
        with suppress(queue.Empty):
            while True:
                future, result = self._completed.queue.get(timeout=timeout)
                timeout = 0
                if self._unfetched.pop(future, None) is not None:
                    yield future.key, result[1] if type(result) is tuple else result
                    future.release()

    def check_cluster(self) -> None:
        """Raise if scheduler, workers or jobs are gone for good."""
        if self._client.status != "running" or self._silence > _SILENCE_SECONDS:
            raise PipelineError(CONNECTION_LOST)
        if self.cluster.jobs and self.cluster.jobs.failure:
            raise PipelineError(f"{self.cluster.jobs.failure}\nFinished runs are kept.")
        if time.monotonic() - self._checked_at < 1:
            return
        self._checked_at = time.monotonic()
        self._silence += 1
        self._completed.loop.add_callback(self._count_threads)
        for future, checks in self._unfetched.items():
            self._unfetched[future] = (checks + future.done()) % _FETCH_SECONDS
            if checks + future.done() == _FETCH_SECONDS:  # as_completed drops it if a fetch fails.
                self._completed.add(future)
        no_workers = not self.threads and not self.cluster.may_grow
        self._without_workers = self._without_workers + 1 if no_workers else 0
        if self._without_workers > _NO_WORKERS_SECONDS:
            raise PipelineError(
                f"no worker is left, and none has come in {_NO_WORKERS_SECONDS} s. Finished runs "
                "are kept: once `pipeline cluster check` passes, run the same command again."
            )

    def stop(self) -> None:
        """Stop the runners. Batches in flight then return what they have finished."""
        from pipeline.experiments.dispatch.supervisor import stop_session

        if not self.stopped and self._client.status == "running":
            self.stopped = True
            run = partial(self._client.run, stop_session, self._name, on_error="ignore")
            with suppress(Exception):  # Runners that miss this end by themselves.
                self._client.sync(run, callback_timeout=_STOP_SECONDS)

    async def _count_threads(self) -> None:
        with suppress(OSError):
            self.threads, self._silence = sum((await self._client.nthreads()).values()), 0
