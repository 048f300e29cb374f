"""The paper's local search, against a list of all neighbours."""

import numpy as np
import pytest

from kernels.qcsp.paper import descend, new_descent
from kernels.qcsp.schedule import decode
from pipeline.problems.qcsp.solvers.searching import VesselConverter
from pipeline.problems.qcsp.solvers.starts import nearest_cranes, one_way_schedule
from tests.problems.qcsp.vessels import awkward_vessel


@pytest.mark.parametrize("seed", range(5))
def test_the_papers_descent_ends_where_no_reassignment_or_interchange_helps(seed):
    instance = awkward_vessel(seed, tasks=14).model_copy(update={"precedence": ()})
    vessel = VesselConverter(instance).vessel
    descent = new_descent(vessel, nearest_cranes(vessel))
    while not descent.state[0].finished:
        descend(vessel, descent, 3)
    crane, makespan = descent.schedule.crane, descent.state[0].makespan
    assert decode(vessel, one_way_schedule(vessel, crane)) == pytest.approx(makespan)
    unit = np.eye(14, dtype=np.int64)
    neighbours = [crane + step for step in (*unit, *-unit)]
    neighbours += [crane + unit[i] - unit[j] for i, j in np.argwhere(crane[:, None] + 1 == crane)]
    allowed = [
        n for n in neighbours if ((vessel.first_crane <= n) & (n <= vessel.last_crane)).all()
    ]
    assert min(decode(vessel, one_way_schedule(vessel, n)) for n in allowed) >= makespan - 1e-6
