"""The solvers and the checker each state the rules, and must agree."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.planning.registry import ready_solver
from pipeline.problems.bap.checker import check
from pipeline.problems.bap.solvers.given_plan import legal_stays, plan_cost
from pipeline.toolkit.solving.contract import Request
from tests.problems.bap.examples import call, mooring, plan, port
from tests.problems.bap.strategies import bap_instances
from tests.problems.bap.test_checker import BROKEN_GANGS, ONE_VESSEL

TEAM = port(call(moves=40, team_rates=[10, 20]))


def is_kept(instance, row):
    return bool(legal_stays(instance, plan(row)))


@pytest.mark.parametrize(("instance", "row", "change"), [case[:3] for case in ONE_VESSEL])
def test_a_row_is_kept_until_it_breaks_a_rule(instance, row, change):
    assert is_kept(instance, row)
    assert not is_kept(instance, row | change)


@pytest.mark.parametrize(("instance", "gangs"), [case[:2] for case in BROKEN_GANGS])
def test_a_row_whose_gangs_break_a_rule_is_dropped(instance, gangs):
    assert not is_kept(instance, mooring("Aurora", *gangs))


def test_a_team_is_kept_only_side_by_side_and_without_a_pause():
    assert is_kept(TEAM, mooring("Aurora", ("QC1", 2, 4), ("QC2", 2, 4)))
    assert not is_kept(TEAM, mooring("Aurora", ("QC1", 2, 4), ("QC3", 2, 4)))
    assert not is_kept(TEAM, mooring("Aurora", ("QC1", 2, 5), ("QC2", 2, 4)))


@settings(max_examples=150)
@given(bap_instances(), st.randoms(use_true_random=True))
def test_it_judges_rows_near_a_valid_plan_as_the_checker_does(instance, rng):
    def nudged(row, *keys):
        return row | {key: row[key] + rng.choice([0, 0, 0, -1, 1]) for key in keys}

    found = ready_solver("greedy", "bap").solve(instance, Request())
    if found.plan:
        assert plan_cost(instance, found.plan) == check(instance, found.plan).objective
    for valid in (found.plan or found.closest or plan()).rows * 10:
        row = nudged(valid.model_dump(), "start", "departure", *["position"] * (not valid.berth))
        row["gangs"] = [nudged(gang, "start", "finish") for gang in row["gangs"]]
        broken = {fault.rule for fault in check(instance, plan(row)).violations}
        assert is_kept(instance, row) == (broken <= {"missing"})
