import pytest

from kernels.common.rng import new_rng
from kernels.tbap.neighbourhoods import LARGEST_SWAP, swap_berths
from kernels.tbap.week import cost_of, is_open
from kernels.tbap.working_plan import begin, new_trial, undo
from pipeline.problems.tbap.solvers.searching import WeekArrays
from tests.kernels.tbap.support import clash_and_penalty
from tests.problems.tbap.weeks import small_week, tied


def swapped(week, working, seed):
    trial = new_trial(LARGEST_SWAP, 0)
    begin(trial)
    swap_berths(week, working, trial, new_rng(seed))
    return trial


def test_a_berth_swap_keeps_the_score_and_the_opening_times_and_can_be_undone(arrays):
    week, working = arrays.week, arrays.first_come(None)
    before = working.stays.tolist()
    for seed in range(20):
        trial, score = swapped(week, working, seed), working.score[0]
        assert score.cost == pytest.approx(cost_of(week, working.stays))
        assert score.clashes == clash_and_penalty(arrays, working)[0]
        assert all(
            is_open(week, i, s.berth, s.start, s.finish) for i, s in enumerate(working.stays)
        )
        undo(week, working, trial)
        assert working.stays.tolist() == before


def test_a_tied_vessel_does_not_hold_its_partners_back():
    calls = [(step, step, {(1,): 1}) for step in range(3)]
    week = tied(small_week(calls, berths=2, flows=[(0, 1, 9), (0, 2, 1)]), V2=["B0"])
    arrays, ends = WeekArrays(week), set()
    for seed in range(20):
        working = arrays.first_come(None)
        swapped(arrays.week, working, seed)
        ends.add(tuple(working.stays["berth"].tolist()))
    assert (1, 1, 0) in ends
    assert ends <= {(1, 1, 0), (0, 0, 0)}


def test_a_long_chain_of_partners_is_swapped_only_in_part():
    count = 3 * LARGEST_SWAP
    calls = [(step, step, {(1,): 1}) for step in range(count)]
    chain = [(i, i + 1, 1) for i in range(count - 1)]
    arrays = WeekArrays(small_week(calls, berths=2, horizon=count, flows=chain))
    trials = [swapped(arrays.week, arrays.first_come(None), seed) for seed in range(5)]
    assert max(trial.counts[0].removed for trial in trials) == LARGEST_SWAP
