"""The quality of the plans of vns."""

import csv
import json

import pytest
from hypothesis import given, settings

from pipeline.catalogue.best_known import BestKnown
from pipeline.catalogue.bundled import bundled_folder
from pipeline.catalogue.find import find_instances
from pipeline.catalogue.generators import generate
from pipeline.model.fuzzy.scenarios import SCENARIOS
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.planning.run import Case
from pipeline.problems.qcsp.instance import QcspInstance
from tests.problems.qcsp.solvers.support import solved
from tests.problems.qcsp.vessels import awkward_vessel, port_vessel
from tests.support.brute_force import optimum
from tests.support.strategies import qcsp_instances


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
        for solver in ("vns", "vns-paper", "greedy")
    )
    assert ours < papers < greedy


def test_a_thousand_tasks_come_within_two_percent_of_the_bound():
    vessel = generate("qcsp", {"seed": 1, "tasks": 1000, "bays": 120, "cranes": 12})
    result = solved(vessel, iterations=500)
    assert result.objective <= 1.02 * result.bound


def test_pins_and_pairs_across_bays_do_not_make_cranes_wait_for_each_other():
    result = solved(port_vessel(1, tasks=1000, cranes=12), iterations=300)
    assert result.objective <= 1.05 * result.bound


def test_most_crowded_vessels_are_proved_optimal():
    results = [solved(port_vessel(seed), iterations=300) for seed in range(12)]
    assert sum(result.status == "optimal" for result in results) >= 6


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
