import json
import math

import pytest

from pipeline.catalogue.generators import generate
from pipeline.model.errors import InputError
from pipeline.problems.bap import BAP
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan


def one_at_a_time(week):
    """Each vessel alone at the right end of a quay, those that need a tide first."""
    free, rows = {quay.name: 0 for quay in week.quays}, []
    for vessel in sorted(week.vessels, key=lambda vessel: vessel.tides is None):
        quay = min(week.quays, key=lambda quay: free[quay.name])
        berth = quay.berths[-1].name if quay.berths else None
        if vessel.moves is None:
            cranes, work = (), vessel.handling[berth] if berth else vessel.handling
        else:
            cranes = quay.cranes[-vessel.min_cranes :]
            work = math.ceil(vessel.moves / week.moves_a_step(vessel, len(cranes)))

        def afloat(time, tides=vessel.tides):
            return (
                time
                if tides is None
                else min(max(time, t.start) for t in tides if time <= t.finish)
            )

        start = afloat(max(vessel.arrival, free[quay.name]))
        for stop in sorted(
            (*quay.closed, *(out for crane in cranes for out in crane.out)), key=lambda p: p.start
        ):
            if start < stop.finish and stop.start < afloat(start + week.setup + work):
                start = afloat(stop.finish)
        times = {"start": start + week.setup, "finish": start + week.setup + work}
        rows.append(
            {
                "vessel": vessel.name,
                "quay": quay.name,
                **({"berth": berth} if berth else {"position": quay.length - vessel.length}),
                "start": start,
                "departure": afloat(times["finish"]),
                "gangs": [{"crane": crane.name, **times} for crane in cranes],
            }
        )
        free[quay.name] = rows[-1]["departure"] + week.changeover
    return BapPlan(vessels=rows)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"vessels": 1},
        {"vessels": 120, "quays": 1, "busy": 1.5},
        {"vessels": 60, "berths": 1},
        {"vessels": 40, "berths": 7, "weeks": 2},
        {"vessels": 40, "berths": 5, "handling_times": True},
        {"vessels": 20, "quays": 3, "handling_times": True, "busy": 0.1},
        {"vessels": 1000, "weeks": 10},
    ],
    ids=str,
)
def test_every_generated_week_has_a_valid_plan(options):
    for seed in range(1 if options.get("vessels") == 1000 else 4):
        made = generate("bap", {"seed": seed, **options})
        week = BapInstance.model_validate_json(json.dumps(made.to_data()))
        assert not BAP.check(week, one_at_a_time(week)).violations


def test_the_seed_decides_the_week():
    first, again, other = (generate("bap", {"seed": seed}) for seed in (1, 1, 2))
    assert first == again
    assert first.vessels != other.vessels


def test_a_busier_quay_is_shorter_and_arrivals_fill_the_weeks():
    calm, busy = (generate("bap", {"vessels": 200, "weeks": 4, "busy": b}) for b in (0.3, 0.6))
    metres = [sum(quay.length for quay in week.quays) for week in (calm, busy)]
    assert metres[0] / metres[1] == pytest.approx(2, rel=0.1)
    assert 3.5 * 168 < busy.vessels[-1].arrival < 4 * 168


@pytest.mark.parametrize(
    ("options", "words"),
    [({"busy": 0}, "busy is 0"), ({"quays": 3, "berths": 2}, "at least 3 berths")],
)
def test_impossible_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        generate("bap", options)
