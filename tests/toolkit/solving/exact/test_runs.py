"""Budgets, starts, interrupts and sizes."""

import subprocess
import sys
import threading

import pytest

from pipeline.catalogue.best_known import BestKnown
from pipeline.catalogue.find import find_instance
from pipeline.catalogue.generators import generate
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.toolkit.solving.exact import highs
from pipeline.toolkit.solving.exact.attempt import Attempt
from tests.support.commands import environment

both = pytest.mark.parametrize("solver", ["milp", "cpsat"])


def vessel(*tasks, cranes=(1,)):
    return QcspInstance(
        travel_time=1,
        safety_margin=1,
        cranes=[{"name": f"QC{bay}", "bay": bay} for bay in cranes],
        tasks=[{"name": str(i), "bay": bay, "duration": p} for i, (bay, p) in enumerate(tasks)],
    )


@pytest.mark.parametrize("name", ["turn-01", "turn-05", "cross-1", "rail-2", "ready-1", "zero-2"])
def test_cpsat_proves_the_small_vessels(name):
    case = Case(find_instance(f"synthetic-small/{name}"))
    result = run(case, Settings("cpsat", iterations=20_000))
    assert (result.status, result.stop_reason) == ("optimal", "optimal")
    assert result.objective == BestKnown.load().value(case.ranked)


def test_tasks_of_no_duration_form_no_subtour():
    case = Case(vessel((1, 2), (30, 0), (30, 0)))
    result = run(case, Settings("milp", {"strengthen": False}))
    assert (result.status, result.objective) == ("optimal", 31)


@both
def test_iterations_repeat(solver):
    case = Case(generate("qcsp", {"tasks": 7 if solver == "milp" else 40, "cranes": 3}))
    first, second = (run(case, Settings(solver, iterations=3), seed=3) for _ in range(2))
    assert first.stop_reason == "iterations"
    assert first.bound < first.objective == first.improvements[-1].objective
    assert (first.plan, first.bound, first.iterations) == (
        second.plan,
        second.bound,
        second.iterations,
    )


@both
@pytest.mark.parametrize(
    ("problem", "options"),
    [("qcsp", {"tasks": 7, "cranes": 2}), ("tbap", {"vessels": 5, "berths": 2, "profiles": 3})],
)
def test_a_start_is_the_first_plan(solver, problem, options):
    case = Case(generate(problem, options))
    start = run(case, Settings("greedy")).plan
    result = run(case, Settings(solver, iterations=1), start=start)
    assert result.improvements[0].objective == start.objective


@both
def test_a_stop_ends_a_running_search(solver, monkeypatch):
    stop, wait_for = threading.Event(), Attempt.wait_for

    def stop_once_running(attempt, search, cancel):
        stop.set()
        return wait_for(attempt, search, cancel)

    monkeypatch.setattr(Attempt, "wait_for", stop_once_running)
    case = Case(find_instance("synthetic-weeks/v20-b5-p10"))
    result = run(case, Settings(solver, time_limit=1e6), stop=stop)
    assert result.stop_reason == "interrupted"
    assert result.status in ("feasible", "no_plan")


@both
def test_the_time_limit_covers_building_the_model(solver):
    case = Case(find_instance("synthetic-weeks/v100-b13-p20"))
    result = run(case, Settings(solver, time_limit=1e-6))
    assert (result.status, result.stop_reason, result.iterations) == ("no_plan", "time_limit", 0)


@both
def test_threads_may_change_within_a_process(solver):
    case = Case(vessel((1, 5), (2, 7), (4, 3), (6, 6), cranes=(1, 4)))
    results = [run(case, Settings(solver, {"threads": threads})) for threads in (1, 2, 1)]
    assert [(result.status, result.objective) for result in results] == [("optimal", 13)] * 3


@both
def test_too_large_an_instance_gets_a_message(solver, monkeypatch):
    monkeypatch.setattr(highs, "MOST_ENTRIES", 50_000)
    case = Case(vessel(*((i % 90, 5) for i in range(1100)), cranes=range(0, 80, 4)))
    result = run(case, Settings(solver))
    assert result.status == "no_plan"
    assert "above the limit" in result.message
    assert "vns" in result.message


def test_a_missing_ortools_is_reported_on_lookup():
    script = (
        "import sys; sys.modules['ortools'] = None\n"
        "from pipeline.planning.registry import find_solver\n"
        "find_solver('milp', 'tbap'); find_solver('cpsat', 'tbap')"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment(), capture_output=True, text=True
    )
    assert "InputError" in done.stderr
    assert ".[cpsat]" in done.stderr
