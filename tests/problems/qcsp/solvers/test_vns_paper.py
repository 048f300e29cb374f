"""The parts of the paper's search that are not compiled."""

import numpy as np

from pipeline.problems.qcsp.solvers.vns_paper import ScoredAssignment, updated_elite


def test_the_elite_keeps_the_best_and_the_most_different():
    elite = []
    for makespan, cranes in [(1, "0000"), (2, "0001"), (9, "1111"), (1, "0000")]:
        elite = updated_elite(elite, ScoredAssignment(makespan, np.array([*map(int, cranes)])), 2)
    assert [member.makespan for member in elite] == [1, 9]
