"""Each rule, just kept and just broken."""

import ast
import inspect

import pytest

from pipeline.problems.bap.checker import check
from tests.problems.bap.examples import BERTHS, CRANES, call, mooring, periods, plan, port

DISCRETE = {"berths": BERTHS}
OPEN_HOURS = {"berths": [BERTHS[0] | {"opens": 3, "closes": 8, "depth": 9}, BERTHS[1]]}
SHALLOW = {"depths": [{"from": 100, "to": 200, "depth": 9}]}
CLOSED = {"closed": [{"from": 100, "to": 200, "start": 6, "finish": 9}]}
B1_CLOSED = DISCRETE | {"closed": [{"berth": "B1", "start": 0, "finish": 9}]}
TIDAL = call(tides=periods((2, 3), (7, 8)))
MOVES, TWO = call(moves=40), (call(), call("Boreas"))
BOTH_WORKED = port(call(moves=20), call("Boreas", moves=20))


def aurora(*gangs, **changes):
    return mooring("Aurora", *gangs, **changes)


def one_crane(**crane):
    return port(MOVES, quay={"cranes": [CRANES[0] | crane]})


def faults(instance, *rows):
    return [(fault.rule, fault.message) for fault in check(instance, plan(*rows)).violations]


# An instance, a valid row, the change that breaks it, the rule, and words of the message.
ONE_VESSEL = [
    (port(), aurora(position=300), {"position": 301}, "place", "but that quay is 400 m long"),
    (port(), aurora(), {"position": -1}, "place", 'metres -1 to 99 of "North"'),
    (port(), aurora(), {"position": None}, "place", 'needs a position on quay "North"'),
    (port(), aurora(), {"position": 0.5}, "step", "has 0.5 in its row"),
    (port(), aurora(), {"quay": "South"}, "unknown", 'quay "South", which is not in the'),
    (port(), aurora(), {"berth": "B1"}, "unknown", 'which quay "North" does not have'),
    (port(quay=DISCRETE), aurora(berth="B1"), {"berth": None}, "place", "needs a berth"),
    (
        port(call(length=250), quay=DISCRETE),
        aurora(berth="B2"),
        {"berth": "B1"},
        "place",
        'is 250 m long, but berth "B1" has 150 m',
    ),
    (
        port(call(allowed=["B2"]), quay=DISCRETE),
        aurora(berth="B2"),
        {"berth": "B1"},
        "place",
        'is not allowed at berth "B1"',
    ),
    (port(call(draught=10), quay=SHALLOW), aurora(), {"position": 1}, "depth", "only 9 m"),
    (
        port(call(draught=10), quay=SHALLOW),
        aurora(position=200),
        {"position": 199},
        "depth",
        "draws 10 m",
    ),
    (
        port(call(draught=10), quay=OPEN_HOURS),
        aurora(berth="B2", start=3, departure=7),
        {"berth": "B1"},
        "depth",
        'only 9 m at berth "B1"',
    ),
    (port(), aurora(), {"start": 1}, "window", "starts at step 1, before it arrives at step 2"),
    (port(call(latest_start=2)), aurora(departure=9), {"start": 3}, "window", "its latest start"),
    (port(call(deadline=6)), aurora(), {"departure": 7}, "window", "after its deadline at step 6"),
    (
        port(quay=OPEN_HOURS),
        aurora(berth="B1", start=3, departure=8),
        {"start": 2},
        "window",
        "before its berth opens at step 3",
    ),
    (
        port(quay=OPEN_HOURS),
        aurora(berth="B1", start=3, departure=8),
        {"departure": 9},
        "window",
        "after its berth closes at step 8",
    ),
    (
        port(quay=CLOSED),
        aurora(position=1),
        {"departure": 7},
        "closure",
        "from step 6 until step 9",
    ),
    (port(quay=CLOSED), aurora(departure=7), {"position": 1}, "closure", "metres 1 to 101"),
    (
        port(quay=CLOSED),
        aurora(position=1, start=9, departure=13),
        {"start": 8},
        "closure",
        "during",
    ),
    (port(quay=B1_CLOSED), aurora(berth="B2"), {"berth": "B1"}, "closure", 'at berth "B1"'),
    (port(quay={"closed": periods((6, 9))}), aurora(), {"departure": 7}, "closure", "during"),
    (port(TIDAL), aurora(start=3, departure=8), {"start": 4}, "tide", "starts at step 4, outside"),
    (port(TIDAL), aurora(departure=7), {"departure": 6}, "tide", "departs at step 6, outside"),
    (port(setup=1), aurora(departure=7), {"departure": 6}, "handling", "its work ends at step 7"),
    (
        port(call(handling={"B1": 4}), quay=DISCRETE),
        aurora(berth="B1"),
        {"berth": "B2"},
        "handling",
        'has no handling time at "B2"',
    ),
    (
        port(call(handling={"North": 4, "B2": 5}), quay=DISCRETE),
        aurora(berth="B1"),
        {"berth": "B2"},
        "handling",
        "ends at step 7",
    ),
    (port(call(moves=0), setup=4), aurora(), {"departure": 5}, "work", "before its setup ends"),
    (port(MOVES, setup=1), aurora(("QC1", 4, 8), departure=8), {"start": 4}, "work", "from step 5"),
    (port(MOVES), aurora(("QC1", 2, 6)), {"departure": 5}, "work", "until step 5"),
    (one_crane(to=125), aurora(("QC1", 2, 6), position=100), {"position": 101}, "crane", "quarter"),
    (
        one_crane(**{"from": 175}),
        aurora(("QC1", 2, 6), position=100),
        {"position": 99},
        "crane",
        "quarter",
    ),
]


@pytest.mark.parametrize(("instance", "row", "change", "rule", "words"), ONE_VESSEL)
def test_a_rule_of_one_vessel(instance, row, change, rule, words):
    assert faults(instance, row) == []
    ((broken, message),) = faults(instance, row | change)
    assert broken == rule
    assert message.startswith('vessel "Aurora" ')
    assert words in message


BROKEN_GANGS = [
    (port(), [("QC1", 2, 6)], "handling", "so it gets no gangs"),
    (port(MOVES), [("QC9", 2, 6)], "crane", 'has crane "QC9", which is not on quay "North"'),
    (port(MOVES), [("QC1", 2, 6), ("QC2", 3, 3)], "work", "a gang must take some time"),
    (
        port(MOVES),
        [("QC1", 2, 6), ("QC1", 5, 6)],
        "crane",
        "one crane in two gangs from step 5",
    ),
    (port(MOVES), [("QC1", 2, 5)], "moves", "departs with 30 of its 40 moves done"),
    (port(MOVES), [(f"QC{k}", 2, 4) for k in (1, 2, 3)], "moves", "has 3 cranes"),
    (port(MOVES | {"min_cranes": 2}), [("QC1", 2, 6)], "moves", "but takes 2 to 2"),
    (port(MOVES, crowding=0.5), [("QC1", 2, 4), ("QC2", 2, 4)], "moves", "with 28.28427125 of"),
    (port(MOVES, step_hours=0.5), [("QC1", 2, 6)], "moves", "with 20 of"),
    (port(MOVES | {"moves_per_hour": 9}), [("QC1", 2, 6)], "moves", "with 36 of"),
    (
        one_crane(out=periods((0, 2), (5, 6), (6, 9))),
        [("QC1", 2, 6)],
        "crane",
        "out from step 5",
    ),
]


@pytest.mark.parametrize(("instance", "gangs", "rule", "words"), BROKEN_GANGS)
def test_a_rule_of_gangs(instance, gangs, rule, words):
    ((broken, message),) = faults(instance, aurora(*gangs))
    assert broken == rule
    assert words in message


def test_cranes_may_join_leave_and_pause():
    assert faults(port(MOVES), aurora(("QC1", 2, 4), ("QC3", 3, 4), ("QC2", 5, 6))) == []


@pytest.mark.parametrize(
    ("instance", "place", "change", "words"),
    [
        (
            port(*TWO),
            {"position": 100},
            {"position": 99},
            "overlap by 1 m from step 2 until step 6",
        ),
        (port(*TWO, gap=20), {"position": 120}, {"position": 119}, "lie 19 m apart, not 20 m"),
        (port(*TWO), {"start": 6, "departure": 10}, {"start": 5}, "from step 5 until step 6"),
        (port(*TWO, changeover=2), {"start": 8, "departure": 12}, {"start": 7}, "(changeover"),
        (
            port(call(), call("Boreas", handling=0)),
            {"departure": 2},
            {"start": 3, "departure": 3},
            "overlap by 100 m",
        ),
    ],
)
def test_a_collision(instance, place, change, words):
    assert faults(instance, aurora(), mooring("Boreas", **place)) == []
    (fault,) = check(instance, plan(aurora(), mooring("Boreas", **place | change))).violations
    assert (fault.rule, fault.names) == ("collision", ("Aurora", "Boreas"))
    assert words in fault.message


def test_berths_need_no_gap_but_hold_one_vessel():
    instance, first = port(*TWO, quay=DISCRETE, gap=50), aurora(berth="B1")
    assert faults(instance, first, mooring("Boreas", berth="B2")) == []
    assert 'share berth "B1"' in faults(instance, first, mooring("Boreas", berth="B1"))[0][1]


@pytest.mark.parametrize(
    ("gang", "words"),
    [
        (("QC3", 2, 4), None),
        (("QC1", 4, 6), None),
        (("QC2", 3, 5), 'both have crane "QC2" from step 3 until step 4'),
        (("QC1", 3, 5), 'need crane "QC2" to the left of crane "QC1" from step 3 until step 4'),
    ],
)
def test_crane_order(gang, words):
    found = faults(BOTH_WORKED, mooring("Boreas", gang, position=200), aurora(("QC2", 2, 4)))
    assert found == ([("crane order", f'vessels "Aurora" and "Boreas" {words}')] if words else [])


def test_two_quays_share_neither_water_nor_cranes():
    quays = [{"name": name, "length": 400, "cranes": CRANES} for name in ("North", "South")]
    instance = port(call(moves=20), call("Boreas", moves=20), quays=quays)
    rows = aurora(("QC1", 2, 4)), mooring("Boreas", ("QC1", 2, 4), quay="South")
    assert faults(instance, *rows) == []


def test_each_vessel_is_planned_once():
    verdict = check(port(*TWO), plan(aurora(), aurora(), mooring("Cirrus")))
    assert [fault.rule for fault in verdict.violations] == ["repeated", "unknown", "missing"]
    assert verdict.objective is None


@pytest.mark.parametrize(
    ("price", "amount"),
    [
        ("waiting", 2),
        ("alongside", 8),
        ("late", 4),
        ("distance", 980),
        ("crane_hour", 6),
        ("gang", 2),
    ],
)
def test_a_price_is_paid_by_the_hour_and_the_vessels_own_holds(price, amount):
    quays = [
        {"name": "North", "length": 400, "cranes": CRANES},
        {"name": "South", "length": 400, "origin": 1000},
    ]
    preferred = {"quay": "South", "position": 30}
    vessel = call(moves=60, due=5, preferred=preferred, prices={price: 3})
    prices = {"waiting": 0, "alongside": 0, price: 100}
    instance = port(vessel, quays=quays, step_hours=2, prices=prices)
    row = aurora(("QC1", 3, 5), ("QC2", 4, 5), position=50, start=3, departure=7)
    verdict = check(instance, plan(row))
    assert (verdict.valid, verdict.objective) == (True, 3 * amount)


def test_the_default_cost_is_the_hours_in_port_and_a_stated_one_is_checked():
    (fault,) = check(port(), plan(aurora(start=5, departure=9), objective=4)).violations
    assert fault.message == "the objective is 7, not 4 as the plan states"


def test_a_dated_instance_gets_dates_in_its_messages():
    ((_, message),) = faults(port(starts_at="2030-01-07T06:00", step_hours=0.5), aurora(start=1))
    assert message.endswith("starts at 2030-01-07 06:30, before it arrives at 2030-01-07 07:00")


def test_it_reads_only_the_instance_and_the_plan():
    """The other modules of the problem serve the solvers, whose faults it would then share."""
    nodes = ast.walk(ast.parse(inspect.getsource(inspect.getmodule(check))))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    own = {name.removeprefix("pipeline.problems.") for name in modules if ".problems" in name}
    assert own == {"bap.instance", "bap.call", "bap.quay", "bap.plan"}
