"""Several seeds at once: the best is kept, whoever finishes first."""

import json
import threading

import pytest

from pipeline import api
from pipeline.planning.parallel import best_of_searches, best_result
from pipeline.planning.run import Case, RunResult
from pipeline.planning.settings import Settings
from pipeline.problems import PROBLEMS
from tests.support.commands import pipeline
from tests.support.examples import crane_plan, vessel
from tests.support.plans import replan

SEEDS = [1, 1_000_004, 2_000_007]
PATIENCE = 60  # Seconds. Only a test that fails waits so long.


@pytest.mark.parametrize("name", ["demo/busy-week", "synthetic-small/cross-1"])
def test_the_plan_is_the_first_best_of_its_seeds_alone(name):
    instance = api.load(name)
    alone = [api.solve(instance, seed=seed, iterations=300) for seed in SEEDS]
    sign = 1 if PROBLEMS[instance.problem].minimise else -1
    best = min(range(3), key=lambda k: sign * alone[k].objective)
    together = api.solve(instance, iterations=300, workers=3)
    assert (together.plan, together.seed) == (alone[best].plan, SEEDS[best])


def test_every_worker_keeps_the_pins():
    week = api.load("demo/busy-week")
    start = api.solve(week, solver="greedy").plan
    pinned = start.rows[:8]
    given = {"start_from": start, "pins": [row.vessel for row in pinned], "iterations": 300}
    one, three = api.solve(week, **given), api.solve(week, **given, workers=3)
    assert set(pinned) <= set(three.plan.rows)
    assert three.objective >= one.objective > start.objective


def test_the_seed_in_the_plan_file_repeats_the_plan(tmp_path):
    arguments = "demo/busy-week", "--iterations", 300, "--seed", 1, "--workers", 4
    pipeline("solve", *arguments, "--out", tmp_path / "plan.json")
    written = json.loads((tmp_path / "plan.json").read_text())
    again = api.solve(api.load("demo/busy-week"), iterations=300, seed=written["seed"])
    assert written["seed"] != 1
    assert again.objective == written["objective"]


def in_threads(search, stop=None, **budget):
    return best_of_searches(search, Case(vessel()), Settings(**budget), 1, 3, stop)


def test_a_proof_ends_the_other_searches():
    def search(seed, stop, on_plan):
        if seed == SEEDS[1]:
            return RunResult("optimal", crane_plan(), 21, 21)
        ended.append(stop.wait(PATIENCE))
        return RunResult("feasible", crane_plan(), 25)

    ended = []
    assert (in_threads(search, time_limit=1e6).seed, ended) == (SEEDS[1], [True, True])


def test_with_iterations_an_earlier_worker_wins_a_tie_though_it_is_slower():
    def search(seed, stop, on_plan):
        if seed == SEEDS[1]:
            return RunResult("optimal", crane_plan(), 21, 21)
        if seed == SEEDS[2]:
            stop.wait(PATIENCE)
            last_was_ended.set()
        last_was_ended.wait(PATIENCE)
        return RunResult("feasible", crane_plan(), 25 if stop.is_set() else 21)

    last_was_ended = threading.Event()
    result = in_threads(search, iterations=10)
    assert (result.seed, result.status) == (1, "optimal")


def test_an_interrupt_keeps_the_best_so_far():
    def search(seed, stop, on_plan):
        interrupt.set()
        return RunResult("feasible", crane_plan(), 30 - SEEDS.index(seed) * stop.wait(PATIENCE))

    interrupt = threading.Event()
    assert in_threads(search, interrupt, time_limit=1e6).objective == 28


def found(objective, bound=None):
    return RunResult("feasible", crane_plan(), objective, bound)


@pytest.mark.parametrize(
    ("problem", "results", "expected"),
    [
        ("qcsp", [found(25, 20), found(23, 18)], ("feasible", 23, 20)),
        ("tbap", [found(25, 30), found(23, 28)], ("feasible", 25, 28)),
        ("qcsp", [RunResult("no_plan", bound=23), found(23)], ("optimal", 23, 23)),
        (
            "qcsp",
            [RunResult("no_plan", bound=3), RunResult("infeasible")],
            ("infeasible", None, None),
        ),
        ("qcsp", [found(25, 24), found(23)], ("error", None, None)),
    ],
)
def test_the_best_plan_gets_the_tightest_bound(problem, results, expected):
    best = best_result(PROBLEMS[problem], results)
    assert (best.status, best.objective, best.bound) == expected


OWN = """
    import os
    from pipeline import api

    calls = []

    def solve(instance, seed):
        calls.append(seed)
        print("a line that is no result")
        if seed == 1:
            os._exit(3)
        return api.Outcome(api.solve(instance, solver="greedy").plan, message=f"Saw {calls}.")

    def until_stopped(instance, stop):
        return api.Outcome(None, message=f"Stopped: {stop.wait(60)}.")
"""


def test_a_users_solver_gets_a_process_for_each_seed_and_may_crash(write):
    write("mine.py", OWN)
    result = api.solve(vessel(), solver="mine.py:solve", workers=2)
    assert result.plan is not None
    assert result.message == (
        f"Saw [{SEEDS[1]}]. The worker with seed 1 failed: "
        "a worker's process ended with status 3 and no result."
    )


def test_an_interrupt_reaches_a_process(write):
    write("mine.py", OWN)
    stop = threading.Event()
    stop.set()
    result = replan(Case(vessel()), Settings("mine.py:until_stopped"), 1, None, (), stop, 2)
    assert result.message.endswith("Stopped: True.")


@pytest.mark.parametrize("solver", ["milp", "cpsat"])
def test_exact_solvers_give_the_plan_that_one_worker_proves(solver):
    one, two = (api.solve(vessel(), solver=solver, iterations=999, workers=n) for n in (1, 2))
    assert (two.status, two.plan) == ("optimal", one.plan)


def test_greedy_says_that_it_uses_one_worker():
    with pytest.warns(api.InputWarning, match="greedy runs on one worker"):
        assert api.solve(vessel(), solver="greedy", workers=4).seed is None


@pytest.mark.parametrize("workers", [0, 257, 1.5, None])
def test_a_bad_count_is_refused(workers):
    with pytest.raises(api.InputError, match=r"workers is .*(whole number|from 1 to 256)"):
        api.solve(vessel(), workers=workers)
