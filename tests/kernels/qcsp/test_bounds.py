"""The lower bounds hold, and are as strong as they claim."""

import pytest
from hypothesis import given, settings

from kernels.qcsp.bounds import lower_bound
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.solvers.searching import Incumbent, VesselConverter
from tests.support.brute_force import optimum
from tests.support.strategies import qcsp_instances


def vessel_of(durations, bays, crane_bays=(1, 3), **more):
    return QcspInstance(
        **{"travel_time": 1, "safety_margin": 1, **more},
        cranes=[{"name": f"QC{k}", "bay": bay} for k, bay in enumerate(crane_bays)],
        tasks=[
            {"name": str(i), "bay": bay, "duration": duration}
            for i, (duration, bay) in enumerate(zip(durations, bays, strict=True))
        ],
    )


def bound_of(instance):
    converter = VesselConverter(instance)
    return converter.real_time(lower_bound(converter.vessel, Incumbent(converter, None).schedule))


@settings(max_examples=120)
@given(qcsp_instances())
def test_no_bound_passes_the_optimum(instance):
    if (best := optimum(instance)) is not None:
        assert bound_of(instance) <= best + 1e-9


@pytest.mark.parametrize(
    ("instance", "bound"),
    [
        # Two adjacent bays are worked one at a time, with one step between them.
        (vessel_of([50, 40, 5], [1, 2, 9]), 91),
        # 100 of work, and the cranes must go to bays 4 and 7.
        (vessel_of([25] * 4, [1, 4, 5, 7], safety_margin=0), 54),
        # The same in thirds and in fifths is rounded up to a third and a fifth.
        (vessel_of([75] * 4, [1, 4, 5, 7], safety_margin=0, travel_time=3), 162),
        (vessel_of([5] * 4, [1, 4, 5, 7], safety_margin=0, travel_time=0.2), 10.8),
        # One crane goes to the nearer end first.
        (vessel_of([10, 10], [2, 9], crane_bays=[4]), 29),
        (vessel_of([30, 30], [1, 3], precedence=[("0", "1")]), 60),
    ],
)
def test_each_bound_is_as_strong_as_promised(instance, bound):
    assert bound_of(instance) == pytest.approx(bound)
