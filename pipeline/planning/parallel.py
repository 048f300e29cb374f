"""The same search from several seeds at once, of which the best is kept."""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from typing import Protocol

from pipeline.model.errors import InputError, notify
from pipeline.model.problem import Problem, same_objective
from pipeline.planning.registry import find_solver, ready_solver
from pipeline.planning.run import Case, RunResult
from pipeline.planning.settings import Settings
from pipeline.toolkit.solving.contract import PlanListener, SolverTraits

_MOST_SEARCHES = 256
_SEED_STRIDE = 1_000_003  # Runs with neighbouring seeds then share no search's seed.
_POLL_SECONDS = 0.02  # Shorter passes Ctrl-C on sooner, and disturbs the searches more.


class Search(Protocol):
    def __call__(
        self, seed: int, *, stop: threading.Event | None, on_plan: PlanListener | None
    ) -> RunResult: ...


class _InThread:
    def __init__(self, search: Search, seed: int, on_plan: PlanListener | None) -> None:
        self.search, self.seed, self._on_plan = search, seed, on_plan
        self.stop = threading.Event()  # Asks for the best plan so far.

    def run(self) -> RunResult:
        return self.search(self.seed, stop=self.stop, on_plan=self._on_plan)

    def abandon(self) -> None:
        """End as soon as possible. The result is not wanted."""
        self.stop.set()


class _InProcess(_InThread):
    """Runs a search in a process of its own, which tells only its last plan.

    Unlike ``multiprocessing``, this does not import the user's script a second time.
    """

    _abandoned = False

    def run(self) -> RunResult:
        command = [sys.executable, "-P", "-m", "pipeline.planning.search_process"]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        work, answer = pickle.dumps((self.search, self.seed)), list[bytes]()
        child = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            # Ctrl-C is for the parent alone, which passes it on by closing the child's input.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        with suppress(OSError), child:  # The pipe breaks if the child ends before it has read.
            orders, answers = child.stdin, child.stdout
            assert orders and answers
            reader = threading.Thread(target=lambda: answer.append(answers.read()))
            reader.start()
            with suppress(OSError):
                orders.write(work)
                orders.flush()
            while reader.is_alive():
                reader.join(_POLL_SECONDS)
                if self._abandoned:
                    child.kill()
                elif self.stop.is_set():
                    with suppress(OSError):
                        orders.close()
        if child.returncode == 0 and any(answer):
            return pickle.loads(answer[0])
        message = f"a worker's process ended with status {child.returncode} and no result."
        return RunResult("error", stop_reason="error", message=message)

    def abandon(self) -> None:
        self._abandoned = True


def best_of_searches(
    search: Search,
    case: Case,
    settings: Settings,
    seed: int,
    workers: int,
    stop: threading.Event | None = None,
    on_plan: PlanListener | None = None,
) -> RunResult:
    """Run so many searches. The first has ``seed``, so more never do worse in equal iterations."""
    if not isinstance(workers, int) or not 1 <= workers <= _MOST_SEARCHES:
        raise InputError(f"workers is {workers!r}. Give a count from 1 to {_MOST_SEARCHES}.")
    traits = find_solver(settings.solver, case.problem.name).traits
    if workers > 1 and (reason := _why_only_one(traits)):
        notify(f"{settings.solver} runs on one worker, since {reason}.")
        workers = 1
    if workers == 1:
        return search(seed, stop=stop, on_plan=on_plan)
    # Bad input is refused here, and the search is compiled and the instance ranked only once.
    settings = settings.resolved(case.problem.name)
    ready_solver(settings.solver, case.ranked.problem)
    kind = _InThread if traits.releases_gil else _InProcess
    seeds = [seed, *((seed + k * _SEED_STRIDE) % 2**31 for k in range(1, workers))]
    began = time.perf_counter()
    searches = [kind(search, own, on_plan) for own in seeds]
    results = _run_all(searches, settings.iterations is not None, stop)
    return replace(best_result(case.problem, results), seconds=time.perf_counter() - began)


def _why_only_one(traits: SolverTraits) -> str | None:
    if traits.is_robust:
        return "the plan with the best objective need not be the most robust"
    return None if traits.uses_seed else "it gives the same plan for every seed"


def _run_all(
    searches: Sequence[_InThread], repeatable: bool, stop: threading.Event | None
) -> list[RunResult]:
    """Return the results that count, in the order of the searches.

    A proof ends the other searches. But ties go to the earlier search, so if the plan must not
    depend on who was faster, those before the one with the proof run to their end.
    """
    results: dict[int, RunResult] = {}
    with ThreadPoolExecutor(len(searches)) as pool:
        try:
            running: dict[Future[RunResult], int] = {
                pool.submit(copy_context().run, search.run): number
                for number, search in enumerate(searches)
            }
            while running:
                if stop is not None and stop.is_set():
                    for search in searches:
                        search.stop.set()
                done = wait(running, _POLL_SECONDS, FIRST_COMPLETED).done
                if not done:
                    continue
                number = running.pop(future := done.pop())
                result = results[number] = replace(future.result(), seed=searches[number].seed)
                if result.status in ("optimal", "infeasible"):
                    needed = number if repeatable and result.plan else 0
                    for other in [each for each in running if running[each] >= needed]:
                        searches[running.pop(other)].abandon()
        finally:
            for search in searches:
                search.abandon()
    return [results[number] for number in sorted(results)]


def best_result(problem: Problem, results: Sequence[RunResult]) -> RunResult:
    """Return the first of the best, with the tightest bound of all and word of any failure."""
    best = results[0]
    for result in results[1:]:
        if _better(problem, result, best):
            best = result
    failed = next((result for result in results if result.status == "error"), None)
    if failed and best.status != "error":
        message = f"{best.message} The worker with seed {failed.seed} failed: {failed.message}"
        best = replace(best, message=message.strip())
    bounds = [result.bound for result in results if result.bound is not None]
    if not bounds or best.status in ("infeasible", "error"):
        return best
    bound = max(bounds) if problem.minimise else min(bounds)
    if best.objective is not None and same_objective(best.objective, bound):
        return replace(best, status="optimal", bound=best.objective, stop_reason="optimal")
    if best.objective is not None and problem.shortfall(best.objective, bound) < 0:
        message = f"the solver's bound {bound:.12g} is wrong: a plan reaches {best.objective:.12g}"
        return RunResult("error", stop_reason="error", message=message)
    return replace(best, bound=bound)


def _better(problem: Problem, result: RunResult, best: RunResult) -> bool:
    if result.objective is None or best.objective is None:
        order = ("error", "no_plan", "infeasible", "feasible", "optimal")
        return order.index(result.status) > order.index(best.status)
    new, old = (problem.shortfall(r.objective or 0, 0) + (r.move_cost or 0) for r in (result, best))
    return new < old and not same_objective(new, old)
