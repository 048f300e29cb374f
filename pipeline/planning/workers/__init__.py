"""``solve --workers``: the same search from several seeds at once, of which the best is kept."""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace

from pipeline.model.errors import InputError, notify
from pipeline.planning.registry import ready_solver
from pipeline.planning.run import Case, Result
from pipeline.planning.settings import Settings
from pipeline.planning.workers.best import best_result
from pipeline.planning.workers.kinds import ProcessWorker, Search, ThreadWorker

MAX_WORKERS = 256
_SEED_STRIDE = 1_000_003  # Runs with neighbouring seeds then share no worker's seed.
_POLL_SECONDS = 0.02  # Shorter passes Ctrl-C on sooner, and disturbs the searches more.
# Their kernels release the GIL. Any other solver may hold it, or not be safe in threads.
_IN_THREADS = ("vns", "vns-paper")
_ONE_WORKER = {
    "greedy": "it gives the same plan for every seed",
    "vns-robust": "the plan with the best objective need not be the most robust",
}


def best_of_workers(
    search: Search,
    case: Case,
    settings: Settings,
    seed: int,
    workers: int,
    stop: threading.Event | None,
) -> Result:
    """The first worker has ``seed`` itself, so more workers never do worse in equal iterations."""
    if not isinstance(workers, int) or not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"workers is {workers!r}. Give a count from 1 to {MAX_WORKERS}.")
    if workers > 1 and (reason := _ONE_WORKER.get(settings.solver)):
        notify(f"{settings.solver} runs on one worker, since {reason}.")
        workers = 1
    if workers == 1:
        return search(seed, stop=stop)
    # Bad input is refused here, and the search is compiled and the instance ranked only once.
    settings = settings.resolved(case.problem.name)
    ready_solver(settings.solver, case.ranked.problem)
    kind = ThreadWorker if settings.solver in _IN_THREADS else ProcessWorker
    seeds = [seed, *((seed + k * _SEED_STRIDE) % 2**31 for k in range(1, workers))]
    began = time.perf_counter()
    results = _run_all([kind(search, own) for own in seeds], settings.iterations is not None, stop)
    return replace(best_result(case.problem, results), seconds=time.perf_counter() - began)


def _run_all(
    workers: Sequence[ThreadWorker], repeatable: bool, stop: threading.Event | None
) -> list[Result]:
    """The results that count, in the workers' order.

    A proof ends the other searches. But ties go to the earlier worker, so if the plan must not
    depend on who was faster, those before the one with the proof run to their end.
    """
    results: dict[int, Result] = {}
    with ThreadPoolExecutor(len(workers)) as pool:
        try:
            running: dict[Future[Result], int] = {
                pool.submit(worker.run): number for number, worker in enumerate(workers)
            }
            while running:
                if stop is not None and stop.is_set():
                    for worker in workers:
                        worker.stop.set()
                done = wait(running, _POLL_SECONDS, FIRST_COMPLETED).done
                if not done:
                    continue
                number = running.pop(future := done.pop())
                result = results[number] = replace(future.result(), seed=workers[number].seed)
                if result.status in ("optimal", "infeasible"):
                    needed = number if repeatable and result.plan else 0
                    for other in [each for each in running if running[each] >= needed]:
                        workers[running.pop(other)].abandon()
        finally:
            for worker in workers:
                worker.abandon()
    return [results[number] for number in sorted(results)]
