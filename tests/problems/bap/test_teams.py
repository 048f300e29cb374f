"""Vessels that one team of cranes works without a pause."""

import random
from itertools import count

import pytest
from pydantic import ValidationError

from pipeline.problems.bap.checker import check
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers import greedy, vns
from pipeline.toolkit.solving.contract import Request


def week(seed, vessels):
    rng = random.Random(seed)
    cranes = [{"name": f"QC{k}", "out": []} for k in range(5)]
    for crane in rng.sample(cranes, 3):
        start = rng.randrange(12)
        crane["out"].append({"start": start, "finish": start + rng.randint(1, 6)})
    calls = []
    for number in range(vessels):
        least, more = rng.randint(1, 2), rng.randint(0, 2)
        call = {"name": f"V{number}", "arrival": rng.randrange(8), "length": 100, "moves": 100}
        call |= {"min_cranes": least, "max_cranes": least + more}
        if number % 3 != 2:
            call["team_rates"] = sorted(rng.uniform(8, 40) for _ in range(more + 1))
        calls.append(call)
    quays = [{"name": "Q", "length": 330, "cranes": cranes}]
    return BapInstance.model_validate(
        {"moves_per_hour": 10, "setup": 1, "quays": quays, "vessels": calls}
    )


def first_departure(instance):
    """Of a lone vessel, by trying every team in every period."""
    vessel, cranes = instance.vessels[0], instance.quays[0].cranes
    for end in count(1):
        for size, rate in enumerate(vessel.team_rates, vessel.min_cranes):
            for start in range(int(vessel.arrival) + instance.setup, end):
                free = "".join(
                    "xo"[all(o.finish <= start or end <= o.start for o in c.out)] for c in cranes
                )
                if (end - start) * rate >= vessel.moves and "o" * size in free:
                    return end


@pytest.mark.parametrize("seed", range(25))
def test_a_lone_vessel_departs_as_soon_as_any_team_allows(seed):
    instance = week(seed, 1)
    plan = greedy.SOLVER.solve(instance, Request()).plan
    assert check(instance, plan).valid
    assert plan.vessels[0].departure == first_departure(instance)


@pytest.mark.parametrize("seed", range(25))
def test_the_search_keeps_teams_together_and_its_bound_holds(seed):
    instance = week(seed, 7)
    instance = BapInstance.model_validate(dict(instance) | {"prices": {"crane_hour": 1, "gang": 2}})
    outcome = vns.solve(instance, Request(seed=seed, iterations=1500))
    verdict = check(instance, outcome.plan)
    assert verdict.violations == ()
    assert outcome.bound <= verdict.objective + 1e-6


@pytest.mark.parametrize("second", [("QC2", 1, 9), ("QC1", 2, 9)])
def test_the_checker_refuses_a_team_that_is_split(second):
    data = week(0, 1).to_data()
    data["vessels"][0] |= {"arrival": 0, "min_cranes": 2, "max_cranes": 2, "team_rates": [50]}
    gangs = [
        dict(zip(("crane", "start", "finish"), g, strict=True)) for g in (("QC0", 1, 9), second)
    ]
    row = {"vessel": "V0", "quay": "Q", "position": 0, "start": 0, "departure": 9, "gangs": gangs}
    verdict = check(BapInstance.model_validate(data), BapPlan(vessels=[row]))
    assert "team" in {violation.rule for violation in verdict.violations}


@pytest.mark.parametrize(("rates", "cause"), [([9], "for each number"), ([9, 8], "slower")])
def test_rates_must_fit_the_crane_limits(rates, cause):
    data = week(0, 1).to_data()
    data["vessels"][0] |= {"min_cranes": 1, "max_cranes": 2, "team_rates": rates}
    with pytest.raises(ValidationError, match=cause):
        BapInstance.model_validate(data)
