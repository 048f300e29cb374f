"""What every crane search promises, seen from outside."""

import subprocess
import sys

import pytest
from hypothesis import given

from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan
from pipeline.toolkit.solving import slices
from tests.problems.qcsp.solvers.support import solved
from tests.problems.qcsp.vessels import awkward_vessel
from tests.support.brute_force import optimum
from tests.support.commands import ROOT, environment
from tests.support.strategies import qcsp_instances

SEARCHES = ["vns", "vns-paper"]


@pytest.mark.parametrize("solver", ["greedy", *SEARCHES])
@given(instance=qcsp_instances())
def test_there_is_a_valid_plan_unless_none_exists(solver, instance):
    result = solved(instance, solver)
    assert (result.status == "infeasible") == (optimum(instance) is None) == (result.plan is None)


@pytest.mark.parametrize("solver", SEARCHES)
def test_the_plan_depends_on_the_seed_and_not_on_the_slices(solver, monkeypatch):
    vessel = awkward_vessel(5, tasks=60, cranes=4, bays=16)
    first = solved(vessel, solver, 120)
    monkeypatch.setattr(slices, "_next_size", lambda *_: 7)
    again = solved(vessel, solver, 120)
    assert (again.plan, again.evaluations) == (first.plan, first.evaluations)
    assert solved(vessel, solver, 120, seed=2).evaluations != first.evaluations


@pytest.mark.parametrize("solver", SEARCHES)
def test_a_start_is_kept_until_a_better_plan_is_found(solver):
    vessel = awkward_vessel(3, tasks=10)
    best = solved(vessel, iterations=20_000)
    assert best.status == "optimal"
    assert solved(vessel, solver, seed=9, start=best.plan).plan == best.plan


@pytest.mark.parametrize("solver", SEARCHES)
@pytest.mark.parametrize("seed", range(6))
def test_a_broken_start_is_repaired(solver, seed):
    vessel = awkward_vessel(seed)
    rows = [CraneTask(task=task.name, crane="QC2", start=-5) for task in vessel.tasks[3:]]
    rows += [CraneTask(task="gone", crane="QC0", start=0), CraneTask(task="T0", crane="?", start=9)]
    assert solved(vessel, solver, 0, start=QcspPlan(tasks=rows)).plan is not None


@pytest.mark.parametrize("solver", SEARCHES)
def test_bays_far_apart_and_many_cranes_need_no_large_table(solver):
    vessel = QcspInstance(
        travel_time=0.01,
        safety_margin=150,
        cranes=[{"name": f"QC{k}", "bay": 200 * k - 10_000} for k in range(100)],
        tasks=[{"name": str(i), "bay": 67 * i - 10_000, "duration": 9 + i % 7} for i in range(299)],
    )
    assert solved(vessel, solver, 100).plan is not None


@pytest.mark.parametrize("solver", SEARCHES)
@pytest.mark.parametrize(("duration", "travel"), [(0, 0), (1e9 / 3**0.5, 1e9), (1e-9, 2**0.5)])
def test_extreme_times_end_in_a_valid_plan(solver, duration, travel):
    vessel = QcspInstance(
        travel_time=travel,
        safety_margin=1,
        cranes=[{"name": "left", "bay": 0}, {"name": "right", "bay": 2}],
        tasks=[{"name": str(i), "bay": 999 * i - 9000, "duration": duration} for i in range(20)],
    )
    assert solved(vessel, solver, 100).plan is not None


def test_no_kernel_reads_past_an_array():
    """Compiled kernels check no index, so this runs them as plain Python."""
    script = """
from tests.problems.qcsp.solvers.support import solved
from tests.problems.qcsp.vessels import awkward_vessel
for seed in (3, 14):
    vessel = awkward_vessel(seed, tasks=9)
    solved(vessel, "vns", 40, proof=1), solved(vessel, "vns-paper", 5)
"""
    command, variables = [sys.executable, "-c", script], environment(NUMBA_DISABLE_JIT="1")
    done = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
