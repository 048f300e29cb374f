import pytest

from pipeline.files.plan_rows import plan_format
from pipeline.model.errors import InputError
from pipeline.planning.replanning.changes import changes
from pipeline.planning.run import Case
from pipeline.planning.settings import Settings
from pipeline.problems.bap import BAP
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from tests.support.plans import replan

SEARCH = Settings("vns", iterations=500)
CRANES = [{"name": "QC1"}, {"name": "QC2"}]
CONTINUOUS = {"name": "Q", "length": 500, "cranes": CRANES}
DISCRETE = {"name": "Q", "berths": [{"name": "B1"}, {"name": "B2"}], "cranes": CRANES}


def case(quay, **first):
    work = {"arrival": 0, "length": 200, "moves": 40, "max_cranes": 2}
    vessels = [{"name": "A", **work, **first}, {"name": "B", **work}]
    return Case(BapInstance(quays=[quay], vessels=vessels, moves_per_hour=10))


def row(vessel, start, crane="QC1", **place):
    gangs = [{"crane": crane, "start": start, "finish": start + 4}]
    stay = {"start": start, "departure": start + 4, "gangs": gangs}
    return {"vessel": vessel, "quay": "Q", **place, **stay}


@pytest.mark.parametrize(
    ("quay", "place"), [(CONTINUOUS, {"position": 137}), (DISCRETE, {"berth": "B2"})]
)
def test_a_pin_holds_place_and_start_and_the_rest_improves(quay, place):
    earlier = BapPlan(vessels=[row("A", 5, **place), row("B", 20, **place)])
    result = replan(case(quay), SEARCH, 1, earlier, ["A"])
    pinned = result.plan.vessels[0]
    assert (pinned.start, {key: getattr(pinned, key) for key in place}) == (5, place)
    assert result.objective == 7 + 2  # Each has both cranes, and B goes first.
    assert replan(case(quay), SEARCH, 1, earlier).objective == 2 + 4


def test_pins_that_collide_give_no_plan():
    earlier = BapPlan(vessels=[row("A", 0, position=0), row("B", 0, "QC2", position=100)])
    result = replan(case(CONTINUOUS), SEARCH, 1, earlier, ["A", "B"])
    assert (result.status, result.plan) == ("no_plan", None)


def test_a_vessel_that_now_comes_later_is_moved_but_cannot_be_pinned():
    earlier = BapPlan(vessels=[row("A", 0, position=0), row("B", 0, "QC2", position=300)])
    late = case(CONTINUOUS, arrival=3)
    assert replan(late, SEARCH, 1, earlier).plan.vessels[0].start == 3
    with pytest.raises(InputError, match=r"cannot pin .* before it arrives"):
        replan(late, SEARCH, 1, earlier, ["A"])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (row("A", 0, position=50), row("A", 0, position=10), "40 m further left"),
        (row("A", 0, berth="B1"), row("A", 0, position=10), "was at berth B1"),
        (row("A", 0, berth="B1"), row("A", 0, "QC2", berth="B1"), "gains QC2, loses QC1"),
        (row("A", 0, berth="B1"), row("A", 2, berth="B1"), "berths 2 h later, leaves 2 h later"),
    ],
)
def test_what_moved_is_said_in_words(old, new, words):
    week = case(CONTINUOUS).instance
    moved = changes(BAP, BapPlan(vessels=[old]), BapPlan(vessels=[new]))
    assert plan_format(week).change_text(week, moved["A"]) == words
