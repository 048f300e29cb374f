"""What an instance refuses, how its times are ranked, and what makes two the same."""

import json
import re

import pytest
from hypothesis import given

from pipeline import api
from pipeline.model.fuzzy.scenarios import Scenario, Spread
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.problems.bap import BAP, limits
from pipeline.toolkit.documents.schemas import json_schema
from tests.problems.bap.examples import BERTHS, CRANES, call, periods, port
from tests.problems.bap.strategies import bap_instances


def refusal(*vessels, quay=(), **changes):
    data = port().to_data() | {"vessels": list(vessels) or [call()]}
    data["quays"][0] |= dict(quay)
    with pytest.raises(api.InputError) as raised:
        api.load(data | changes)
    return str(raised.value)


def fuzzy(low, mode, high):
    return {"low": low, "mode": mode, "high": high}


@pytest.mark.parametrize(
    ("vessel", "words"),
    [
        (call(handling=None), "needs either handling"),
        (call(moves=5, handling=3), "and not both"),
        (call(moves=5, max_cranes=None), "so it needs max_cranes"),
        (call(moves=5, min_cranes=3), "min_cranes 3 is above max_cranes 2"),
        (call(handling=fuzzy(-1, 2, 3)), "cannot be negative"),
        (call(latest_start=1), "latest_start 1 is before arrival 2. Widen its window."),
        (call(deadline=1), "deadline 1 is before arrival 2"),
        (call(tides=periods((5, 4))), "finishes at 4, before it starts at 5"),
        (call(allowed=["Nort"]), 'allowed: unknown quay or berth "Nort". Did you mean "North"?'),
        (call(handling={"B7": 3}), 'handling: unknown quay or berth "B7"'),
        (call(preferred={"quay": "South"}), 'preferred: unknown quay "South"'),
        (call(length=None), 'needs a length, since it may lie at the continuous quay "North"'),
        (call(prices={"late": -1}), "late"),
        (call(arrival=100_001), "above the limit of 100,000 steps"),
        (call(handling=5001), "may take 5,001 steps, and the limit is 5,000"),
        (call(moves=60_000), "may take 6,000 steps"),
    ],
)
def test_a_bad_call_is_named(vessel, words):
    message = refusal(vessel)
    assert words in message
    assert "Aurora" in message


@pytest.mark.parametrize(
    ("quay", "words"),
    [
        ({"length": None}, "needs a length in metres, or a list of berths"),
        ({"berths": [{"name": "B1"}]}, '"B1" needs both from and to'),
        ({"length": None, "berths": [BERTHS[0], {"name": "B2"}]}, '"B2" needs both from and to'),
        ({"length": 399, "berths": BERTHS}, '"B2" ends at 400 m, but the quay is 399 m long'),
        ({"berths": [BERTHS[0], BERTHS[1] | {"from": 149}]}, '"B1" and "B2" overlap from 149 m'),
        ({"berths": [BERTHS[0], BERTHS[1] | {"name": "B1"}]}, '2 are named "B1"'),
        ({"berths": [BERTHS[0], BERTHS[1] | {"name": "North"}]}, '2 are named "North"'),
        ({"berths": [BERTHS[0] | {"opens": 5, "closes": 4}]}, "closes at 4, before it opens at 5"),
        ({"depths": [{"from": 50, "to": 50, "depth": 9}]}, "so to must be more than that"),
        ({"closed": [{"berth": "B1", "start": 0, "finish": 1}]}, 'unknown berth "B1"'),
        ({"closed": [{"berth": "B1", "to": 5, "start": 0, "finish": 1}]}, "a berth and metres"),
        ({"cranes": [CRANES[0], CRANES[0]]}, '2 are named "QC1"'),
        ({"cranes": [CRANES[0] | {"from": 1}, CRANES[1]]}, "List the cranes from left to right"),
        ({"cranes": [CRANES[0], CRANES[1] | {"to": 399}]}, "List the cranes from left to right"),
    ],
)
def test_a_bad_quay_is_named(quay, words):
    assert words in refusal(quay=quay)


def test_faults_of_the_whole_instance():
    assert '2 are named "Aurora"' in refusal(call(), call())
    assert "needs moves_per_hour" in refusal(call(moves=5), moves_per_hour=None)
    assert "crowding" in refusal(crowding=1.1)
    assert "the year 1066" in refusal(starts_at="1066-10-14T09:00")


def test_each_limit_is_named():
    def named(count, **more):
        return [{"name": f"N{k}"} | more for k in range(count + 1)]

    halves = [
        {"name": side, "berths": [{"name": f"{side}{k}"} for k in range(101)]} for side in "AB"
    ]
    for limit, message in [
        (limits.MAX_VESSELS, refusal(*named(limits.MAX_VESSELS, arrival=0, handling=1))),
        (limits.MAX_QUAYS, refusal(quays=named(limits.MAX_QUAYS, length=9))),
        (limits.MAX_BERTHS, refusal(quays=halves)),
        (limits.MAX_CRANES_A_QUAY, refusal(quay={"cranes": named(limits.MAX_CRANES_A_QUAY)})),
        (limits.MAX_METRES, refusal(quay={"length": limits.MAX_METRES + 1})),
        (limits.MAX_STEP, refusal(call(due=limits.MAX_STEP + 1))),
        (limits.MAX_PERIODS, refusal(call(tides=periods((0, 1)) * (limits.MAX_PERIODS + 1)))),
    ]:
        assert str(limit) in message.replace(",", "")


def ranked(instance, scenario, ranking="yager1"):
    return instance.ranked(Treatment.named(BAP.vague, scenario, ranking)).vessels[0]


@pytest.mark.parametrize(("step_hours", "arrival"), [(1, 4), (0.25, 10), (4, 3)])
def test_arrivals_are_spread_by_hours_and_round_up_to_a_step(step_hours, arrival):
    vessel = ranked(port(step_hours=step_hours), "S-II")  # On average, 2 hours late.
    assert (vessel.arrival, vessel.handling) == (arrival, 4)


def test_handling_rounds_up_and_moves_do_not():
    by_berth = port(call(handling={"B1": 15, "B2": 16}), quay={"berths": BERTHS})
    assert ranked(by_berth, "S-V").handling == {"B1": 17, "B2": 19}
    vessel = ranked(port(call(moves=50)), "S-V")
    assert (vessel.arrival, vessel.moves) == (2, pytest.approx(50 * 17 / 15))


def test_a_scenario_that_defines_both_applies_both():
    both = Scenario("both", Spread(0, 3), Spread(0, 75, percent=True))
    vessel = port().ranked(Treatment(both)).vessels[0]
    assert (vessel.arrival, vessel.handling) == (3, 5)


@pytest.mark.parametrize(
    ("scenario", "ranking", "times"),
    [
        ("crisp", "yager1", (2, 4)),
        ("as-given", "yager1", (6, 10)),
        ("as-given", "graded-mean", (4, 7)),
    ],
)
def test_the_files_own_vague_times_count_as_given(scenario, ranking, times):
    vessel = ranked(
        port(call(arrival=fuzzy(2, 2, 14), handling=fuzzy(4, 4, 22))), scenario, ranking
    )
    assert (vessel.arrival, vessel.handling) == times


def test_a_scenario_may_not_stretch_a_stay_past_the_limit():
    with pytest.raises(api.InputError, match=r"under scenario S-V: .* the limit is 5,000"):
        ranked(port(call(handling=5000)), "S-V")


@given(bap_instances())
def test_names_do_not_count_and_the_file_loses_nothing(instance):
    text = json.dumps(instance.to_data())
    renamed = api.load(json.loads(re.sub(r'"([QV][\dC])', r'"other \1', text)))
    assert api.load(json.loads(text)) == instance != renamed
    assert renamed.canonical_data() == instance.canonical_data()


def test_each_rule_and_price_counts_in_the_canonical_data():
    variants = [
        port(),
        *(port(**{key: 2}) for key in ("gap", "changeover", "setup", "step_hours")),
        port(crowding=0.5),
        port(prices={"late": 1}),
        port(call(due=9)),
        port(quay={"cranes": CRANES[:2]}),
        *(port(call(allowed=[name]), quay={"berths": BERTHS}) for name in ("B1", "B2")),
    ]
    assert len({repr(variant.canonical_data()) for variant in variants}) == len(variants)
    assert port(call(prices={"late": 1})).canonical_data() == variants[6].canonical_data()


def test_the_schema_has_the_files_keys_and_the_limits():
    schema = json_schema(BAP.instance_type, "pipeline bap")
    assert {"quays", "vessels"} <= set(schema["required"])
    assert schema["properties"]["vessels"]["maxItems"] == limits.MAX_VESSELS
    assert set(schema["$defs"]["QuayCrane"]["properties"]) == {"name", "from", "to", "out"}
    assert schema["$defs"]["VesselCall"]["additionalProperties"] is False
