"""Where each crane is at each time. A plan leaves that open between its tasks.

We move a crane as late and as little as possible: to reach its own next task, or to make way for
a neighbour's. In shifted positions (bay minus the margins of the cranes to the left) no crane may
pass another, and the checker's conflict rule leaves time for every such move.
"""

from typing import NamedTuple

from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan


class Move(NamedTuple):
    leaves: float
    from_bay: int
    arrives: float
    to_bay: int


def crane_moves(instance: QcspInstance, plan: QcspPlan) -> list[list[Move]]:
    """The moves of each crane under a valid plan, in order of time."""
    number = {crane.name: k for k, crane in enumerate(instance.cranes)}
    tasks = {task.name: task for task in instance.tasks}
    moves: list[list[Move]] = [[] for _ in instance.cranes]
    # Among tasks that start together, those that take no time come first.
    for row in sorted(plan.tasks, key=lambda row: (row.start, tasks[row.task].duration)):
        worker = number[row.crane]
        for k, crane in enumerate(instance.cranes):
            bay = moves[k][-1].to_bay if moves[k] else crane.bay
            clear = tasks[row.task].bay + (instance.safety_margin + 1) * (k - worker)
            must_move = (k >= worker and bay < clear) or (k <= worker and bay > clear)
            if must_move and (k == worker or row.start >= crane.ready):
                move = _just_in_time(moves[k], bay, clear, row.start, instance.travel_time)
                moves[k].append(move._replace(leaves=max(move.leaves, crane.ready)))
    return moves


def _just_in_time(earlier: list[Move], bay: int, goal: int, due: float, travel: float) -> Move:
    """The move to a goal. It absorbs those earlier ones that it would overtake."""
    while earlier and due - travel * abs(goal - bay) < earlier[-1].arrives - 1e-6:
        bay = earlier.pop().from_bay
    return Move(due - travel * abs(goal - bay), bay, due, goal)
