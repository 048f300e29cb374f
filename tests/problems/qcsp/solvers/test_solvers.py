"""What every crane search promises, seen from outside."""

import csv
import json
import subprocess
import sys

import pytest
from hypothesis import given, settings

from pipeline.catalogue.best_known import BestKnown
from pipeline.catalogue.bundled import bundled_folder
from pipeline.catalogue.find import find_instances
from pipeline.catalogue.generators import generate
from pipeline.model.fuzzy.scenarios import SCENARIOS
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan
from pipeline.runs.run import Case, run
from pipeline.runs.settings import Settings
from pipeline.solving import slices
from tests.problems.qcsp.vessels import awkward_vessel
from tests.support.brute_force import optimum
from tests.support.commands import ROOT, environment
from tests.support.strategies import qcsp_instances

SEARCHES = ["vns", "vns-paper"]


def solved(instance, solver="vns", iterations=50, seed=1, start=None, **params):
    result = run(Case(instance), Settings(solver, params, iterations=iterations), seed, start=start)
    assert result.status != "error", result.message
    return result


@pytest.mark.parametrize("solver", ["greedy", *SEARCHES])
@given(instance=qcsp_instances())
def test_there_is_a_valid_plan_unless_none_exists(solver, instance):
    result = solved(instance, solver)
    assert (result.status == "infeasible") == (optimum(instance) is None) == (result.plan is None)


@settings(max_examples=80)
@given(qcsp_instances())
def test_vns_proves_the_optimum_of_a_tiny_vessel(instance):
    if (best := optimum(instance)) is not None:
        result = solved(instance, iterations=500)
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("seed", range(12))
def test_the_neighbourhoods_alone_reach_what_branch_and_bound_proves(seed):
    vessel = awkward_vessel(seed, tasks=9)
    proved = solved(vessel, iterations=20_000, sweeps=0, turns=0, proof=1000)
    assert proved.status == "optimal"
    assert solved(vessel, iterations=400, proof=0).objective == pytest.approx(proved.objective)


def test_vns_beats_the_papers_search_which_beats_greedy():
    vessels = [awkward_vessel(seed, tasks=40, cranes=4, bays=16) for seed in range(8)]
    ours, papers, greedy = (
        sum(solved(vessel, solver, 150).objective for vessel in vessels)
        for solver in (*SEARCHES, "greedy")
    )
    assert ours < papers < greedy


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


def test_a_thousand_tasks_come_within_two_percent_of_the_bound():
    vessel = generate("qcsp", {"seed": 1, "tasks": 1000, "bays": 120, "cranes": 12})
    result = solved(vessel, iterations=500)
    assert result.objective <= 1.02 * result.bound


def test_the_synthetic_small_vessels_are_solved():
    known = BestKnown.load()
    for vessel in find_instances(["synthetic-small"]):
        assert solved(vessel, iterations=250).objective == known.value(Case(vessel).ranked)


def test_table_2_of_the_paper_is_matched_or_beaten(benchmark_data):
    with (bundled_folder("instances") / "paper-table2.csv").open() as file:
        cells = list(csv.DictReader(file))
    assert len(cells) == 36
    for cell in cells:
        text = (benchmark_data / "qcsp" / "classic" / f"{cell['instance']}.json").read_text()
        treatment = Treatment(SCENARIOS[cell["scenario"]], rounding="down")
        vessel = QcspInstance.model_validate(json.loads(text)).ranked(treatment)
        assert solved(vessel, iterations=150).objective <= float(cell["value"]), cell


def test_no_kernel_reads_past_an_array():
    """Compiled kernels check no index, so this runs them as plain Python."""
    script = """
from tests.problems.qcsp.solvers.test_solvers import awkward_vessel, solved
for seed in (3, 14):
    vessel = awkward_vessel(seed, tasks=9)
    solved(vessel, "vns", 40, proof=1), solved(vessel, "vns-paper", 5)
"""
    command, variables = [sys.executable, "-c", script], environment(NUMBA_DISABLE_JIT="1")
    done = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
