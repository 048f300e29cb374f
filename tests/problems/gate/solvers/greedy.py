from pipeline.toolkit.solving.contract import Outcome, Solver

from .. import GatePlan, Passage


def shortest_first(instance, request):
    now, rows = 0, []
    for truck in sorted(instance.trucks, key=lambda truck: truck.duration):
        rows.append(Passage(truck=truck.name, start=now))
        now += truck.duration
    return Outcome(GatePlan(trucks=rows))


SOLVER = Solver(shortest_first)
