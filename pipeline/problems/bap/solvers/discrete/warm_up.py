"""Compiles the kernels for discrete berths.

A small search would not reach them all, since it ends as soon as it has proved its plan.
"""

import numpy as np

from kernels.bap.discrete.candidates import new_candidates
from kernels.bap.discrete.prices import coordinate, new_pricing, read_paths
from kernels.bap.discrete.subproblem import FREE, restrict
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.solvers.discrete.annealer import SequenceAnnealer
from pipeline.problems.bap.solvers.discrete.arrays import DiscreteArrays
from pipeline.problems.bap.solvers.discrete.relaxation import BerthRelaxation
from pipeline.toolkit.solving.slices import compile_once


def warm_up() -> None:
    compile_once("bap", _call_every_kernel)


def _call_every_kernel() -> None:
    vessels = [{"name": "Vessel", "arrival": 0, "handling": 2}]
    quays = [{"name": "Quay", "berths": [{"name": "Berth"}]}]
    arrays = DiscreteArrays(BapInstance.model_validate({"quays": quays, "vessels": vessels}))
    annealer, first = SequenceAnnealer(arrays, seed=0), np.zeros(1, np.int64)
    annealer.start_by_arrival()
    relaxation = BerthRelaxation(arrays, annealer, last_starts=first)
    for steps in (annealer.cool(1, 1, 1), relaxation.list_stays(), relaxation.raise_bound(1, 1, 1)):
        sum(steps)
    stays, pricing = new_candidates(2, 1, 1), new_pricing(first, np.ones(1), np.ones(1))
    restrict(arrays.week, annealer.plan, np.full(1, FREE), relaxation.core, stays)
    coordinate(stays, pricing, relaxation.paths, first, 1.0, 1, 0, annealer.rng)
    read_paths(stays, pricing, relaxation.paths, annealer.best.stays)
