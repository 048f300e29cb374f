"""Weeks for the tests of the berth solvers."""

from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from pipeline.problems.tbap.generator import generate
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan


def solved(instance, solver="vns", iterations=2_000, seed=1, start=None, **params):
    result = run(Case(instance), Settings(solver, params, iterations=iterations), seed, start=start)
    assert result.status != "error", result.message
    return result


def plan_of(*rows):
    keys = ("vessel", "berth", "profile", "start")
    return TbapPlan(vessels=[dict(zip(keys, row, strict=True)) for row in rows])


def places(result):
    return [(row.berth, row.start) for row in result.plan.vessels]


def changed(instance, **fields):
    return TbapInstance.model_validate({**instance.model_dump(by_alias=True), **fields})


def tied(week, **berths):
    """The week with some vessels, by name, tied to these berths."""
    vessels = [{**v.model_dump(), "berths": berths.get(v.name, v.berths)} for v in week.vessels]
    return changed(week, vessels=vessels)


def small_week(vessels, berths=1, capacity=4, horizon=20, flows=()):
    """Each vessel is (arrival, latest start, {cranes: value})."""
    return TbapInstance(
        horizon=horizon,
        crane_capacity=capacity,
        berths=[{"name": f"B{k}", "opens": 0, "closes": horizon} for k in range(berths)],
        housekeeping_cost=[[2 * abs(k - w) for w in range(berths)] for k in range(berths)],
        vessels=[
            {
                "name": f"V{number}",
                "arrival": arrival,
                "latest_start": latest,
                "profiles": [{"cranes": c, "value": value} for c, value in profiles.items()],
            }
            for number, (arrival, latest, profiles) in enumerate(vessels)
        ],
        flows=[{"from": f"V{i}", "to": f"V{j}", "containers": boxes} for i, j, boxes in flows],
    )


def awkward_week(vessels=24, seed=1):
    """A generated week with every optional rule, and negative and fractional numbers."""
    data = generate(seed=seed, vessels=vessels, berths=6, profiles=6).model_dump(by_alias=True)
    data["crane_capacity"] = [data["crane_capacity"] + step % 3 for step in range(data["horizon"])]
    data["berths"][0]["opens"], data["berths"][1]["closes"] = 4, 78
    data["housekeeping_cost"] = [[(7 * k + 3 * w) % 11 / 3 for w in range(6)] for k in range(6)]
    for number, vessel in enumerate(data["vessels"]):
        vessel["berths"] = ["B3", "B4", "B6"] if number % 7 == 0 else None
        for profile in vessel["profiles"]:
            profile["value"] = profile["value"] / 7 - 9_000
            profile["shift_offset"] = profile["shift_offset"] if number % 2 else None
    name = data["vessels"][0]["name"]
    data["flows"] = [*data["flows"], {"from": name, "to": name, "containers": 12.5}]
    return TbapInstance.model_validate(data)
