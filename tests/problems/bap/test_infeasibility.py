import pytest
from hypothesis import given, settings

from pipeline.problems.bap import infeasibility
from pipeline.problems.bap.infeasibility import infeasibility_reasons
from tests.problems.bap.brute_force import least_cost
from tests.problems.bap.examples import BERTHS, call, periods, port
from tests.problems.bap.strategies import bap_instances

SHALLOWS = [{"to": 200, "depth": 11}, {"from": 200, "to": 320, "depth": 13}, {"depth": 15}]
SHORT_REACH = [{"name": "QC1", "to": 100}, {"name": "QC2", "from": 160}]
CLOSED = {"closed": periods((4, 9))}


@settings(max_examples=150)
@given(bap_instances())
def test_a_vessel_is_named_if_and_only_if_it_has_no_plan_alone(instance):
    outages = any(crane.out for quay in instance.quays for crane in quay.cranes)
    reasons = infeasibility_reasons(instance)
    for vessel in instance.vessels:
        named = any(f'vessel "{vessel.name}"' in reason for reason in reasons)
        stranded = least_cost(instance.model_copy(update={"vessels": (vessel,)})) is None
        assert named == stranded or (stranded and outages and vessel.moves)


@pytest.mark.parametrize(
    ("vessel", "quay", "reason"),
    [
        (
            call(length=401),
            {},
            'is 401 m long, but the longest place that it may use, "North", has',
        ),
        (call(length=200, allowed=["B1"]), {"berths": BERTHS}, 'may use, "B1", has 150 m'),
        (call(length=200, handling={"B1": 3}), {"berths": BERTHS}, "has no handling time at any"),
        (
            call(draught=14),
            {"depths": SHALLOWS},
            "draws 14 m, but no place that could take it has more than 13 m",
        ),
        (call(moves=9), {"cranes": []}, "needs 1 crane at once, but wherever it may lie, none can"),
        (call(moves=9, min_cranes=2), {"cranes": SHORT_REACH}, "at most 1 can reach it"),
        (call(tides=periods((0, 1))), {}, "has no tide left once it can berth, at step 2"),
        (
            call(tides=periods((3, 6))),
            {},
            "cannot finish before step 7 even alone, and has no tide",
        ),
        (call(latest_start=8), CLOSED, "before step 9 even alone, but its latest start is step 8"),
        (call(deadline=12), CLOSED, "before step 13 even alone, but its deadline is step 12"),
        (call(moves=41, deadline=4), {}, 'cannot depart from "North" before step 5 even alone'),
        (
            call(),
            {"berths": [berth | {"closes": 5} for berth in BERTHS]},
            "but that berth closes at step 5, and no other place can take it in time",
        ),
    ],
)
def test_a_reason_gives_the_figures(vessel, quay, reason):
    (given,) = infeasibility_reasons(port(vessel, quay=quay))
    assert given.startswith('vessel "Aurora" ')
    assert reason in given


def test_a_crowded_week_is_no_reason():
    assert not infeasibility_reasons(port(*(call(f"V{i}", length=400, due=6) for i in range(50))))


def test_a_search_that_is_cut_short_claims_nothing(monkeypatch):
    monkeypatch.setattr(infeasibility._Effort, "left", 0)
    closed = [{"to": 10 * k, "start": 0, "finish": 50} for k in range(1, 20)]
    assert not infeasibility_reasons(port(call(deadline=6), quay={"closed": closed}))
