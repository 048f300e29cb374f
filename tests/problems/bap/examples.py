"""Small quays and plans to vary."""

from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan

CRANES = [{"name": "QC1"}, {"name": "QC2"}, {"name": "QC3"}]
BERTHS = [{"name": "B1", "from": 0, "to": 150}, {"name": "B2", "from": 150, "to": 400}]


def call(name="Aurora", **changes):
    work = {"max_cranes": 2} if "moves" in changes else {"handling": 4}
    return {"name": name, "arrival": 2, "length": 100} | work | changes


def port(*vessels, quay=(), **changes):
    """One continuous quay of 400 m with three cranes, each of which makes 10 moves a step."""
    quays = [{"name": "North", "length": 400, "cranes": CRANES} | dict(quay)]
    given = {"moves_per_hour": 10, "quays": quays, "vessels": vessels or [call()]}
    return BapInstance(**given | changes)


def mooring(vessel="Aurora", *gangs, **changes):
    row = {"vessel": vessel, "quay": "North", "position": 0, "start": 2, "departure": 6}
    gangs = [dict(zip(("crane", "start", "finish"), gang, strict=True)) for gang in gangs]
    return row | {"gangs": gangs} | changes


def plan(*rows, **changes):
    return BapPlan(vessels=rows or [mooring()], **changes)


def periods(*times):
    return [{"start": start, "finish": finish} for start, finish in times]
