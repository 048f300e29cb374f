from itertools import combinations

import numpy as np
import pytest

from kernels.tbap.moves import swap_berths, swap_delta
from kernels.tbap.week import cost_of


def test_the_delta_of_a_berth_swap_equals_the_change_in_cost(arrays):
    week, working, swaps = arrays.week, arrays.first_come(None), 0
    for pair in combinations(range(len(week.closes)), 2):
        before, delta = cost_of(week, working.stays), swap_delta(week, working, *pair)
        if delta < np.inf:
            swap_berths(week, working, *pair)
            assert cost_of(week, working.stays) - before == pytest.approx(delta, abs=1e-6)
            swaps += 1
    assert swaps
