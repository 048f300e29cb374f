"""From schedules to profiles, and the checker of both levels."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from pipeline.model.errors import InputError
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from pipeline.problems.tbap.plan import Berthing
from pipeline.problems.terminals.tactical.checker import check
from pipeline.problems.terminals.tactical.instance import Terminal
from pipeline.problems.terminals.tactical.plan import TerminalPlan
from pipeline.terminal.profiles import profile_options

AS_GIVEN = Treatments.named()


def terminal_of(work, call=None, **changes):
    tasks = [{"name": f"T{i}", "bay": bay, "duration": time} for i, (bay, time) in enumerate(work)]
    vessel = {"name": "Aurora", "arrival": 0, "latest_start": 9, "max_cranes": 3, "tasks": tasks}
    data = {
        "horizon": 60,
        "crane_capacity": 3,
        "berths": [{"name": "B1", "opens": 0, "closes": 60}],
        "housekeeping_cost": [[1]],
        "vessels": [vessel | (call or {})],
    }
    return Terminal(**data | changes)


def offers_of(terminal, *counts):
    call = terminal.vessels[0]
    cases = {count: Case(terminal.crane_problem(call, count)) for count in counts}
    return profile_options(
        terminal, call, {n: run(c, Settings("greedy")).plan for n, c in cases.items()}
    )


def plan_of(terminal, offer, **changes):
    start = terminal.steps_per_shift + (offer.profile.shift_offset or 0)
    visit = offer.visit(terminal, Berthing(vessel="Aurora", berth="B1", profile=0, start=start))
    return TerminalPlan(objective=offer.profile.value, vessels=[visit.model_copy(update=changes)])


def test_a_crane_is_released_when_its_work_is_done():
    terminal = terminal_of([(1, 180), (4, 50)])
    one, two = (offer.profile for offer in offers_of(terminal, 1, 2))
    assert (one.cranes, two.cranes) == ((1, 1, 1, 1), (2, 1, 1))
    assert two.value == pytest.approx(1000 * 230 / 60 - 150 * 3 - 50 * 4)


def test_cranes_change_only_between_shifts():
    terminal = terminal_of([(1, 180), (4, 50)], steps_per_shift=2)
    profiles = {o.profile.shift_offset: o.profile.cranes for o in offers_of(terminal, 2)}
    assert profiles == {0: (2, 2, 1), 1: (2, 1, 1)}


def test_a_crane_between_two_others_is_not_released():
    (offer,) = offers_of(terminal_of([(1, 100), (4, 10), (9, 100)]), 3)
    assert offer.profile.cranes == (3, 3)


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(0, 150)), min_size=1, max_size=6),
    st.integers(1, 3),
    st.sampled_from([1, 0.7, 2]),
)
def test_every_profile_carries_its_schedule(work, shift, unit_minutes):
    terminal = terminal_of(work, steps_per_shift=shift, unit_minutes=unit_minutes)
    for offer in offers_of(terminal, 1, 2, 3):
        assert check(terminal, AS_GIVEN, plan_of(terminal, offer)).violations == ()


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"cranes": (2, 1), "finish": None}, "stay"),
        ({"cranes": (1, 2, 1)}, "profile"),
        ({"cranes": (4, 1, 1)}, "capacity"),
        ({"start": 2, "finish": None}, "ready"),
        ({"crane_count": 4}, "cranes"),
        ({"tasks": ()}, "missing"),
    ],
)
def test_levels_that_disagree(changes, rule):
    terminal = terminal_of([(1, 180), (4, 50)])
    (offer,) = offers_of(terminal, 2)
    verdict = check(terminal, AS_GIVEN, plan_of(terminal, offer, **changes))
    assert rule in {violation.rule for violation in verdict.violations}


def test_a_fault_in_a_work_list_names_its_vessel():
    with pytest.raises(ValidationError, match=r'"Aurora"\): precedence\[0\]: unknown task "X"'):
        terminal_of([(1, 10)], call={"precedence": [["T0", "X"]]})


def test_one_scenario_for_each_level():
    def names(*scenarios):
        return [treatment.scenario.name for treatment in Treatments.named(scenarios)]

    assert names("S-V", "S-II") == ["S-II", "S-V"]
    assert names("S-V") == ["as-given", "S-V"]
    assert names("crisp", "S-I") == ["S-I", "crisp"]
    with pytest.raises(InputError, match="S-I and S-II each apply to arrivals"):
        names("S-I", "S-II")
