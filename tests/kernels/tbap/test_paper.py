from itertools import combinations

import pytest

from kernels.tbap.paper import interchange_delta
from kernels.tbap.week import cost_of


def test_the_delta_of_an_interchange_equals_the_change_in_cost(arrays):
    week, working = arrays.week, arrays.first_come(None)
    before = cost_of(week, working.stays)
    for pair in map(list, combinations(range(8), 2)):
        swapped = working.stays.copy()
        swapped["berth"][pair] = swapped["berth"][pair[::-1]]
        change = cost_of(week, swapped) - before
        assert interchange_delta(week, working, *pair) == pytest.approx(change, abs=1e-6)
