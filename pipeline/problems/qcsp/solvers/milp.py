"""The paper's crane formulation (22)–(36), by Bierwirth and Meisel (2009), on HiGHS.

Each family of constraints is one function, amended as in docs/reference/exact-solvers.md.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import combinations, pairwise, permutations, product

from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.solvers.workload import Workload
from pipeline.toolkit.solving.exact import highs
from pipeline.toolkit.solving.exact.linear import (
    Constraint,
    Formulation,
    LinearModel,
    Variable,
    total,
)

# The paper's dummy tasks 0 and T.
START, END = -1, -2

# Big-M rows lose their meaning far from the scale that tolerances are made for. So a horizon below
# 1 or beyond the first number is scaled to about 2 to the power of the second.
_LONGEST_HORIZON, _SCALED_HORIZON_BITS = 1e5, 13

Constraints = Iterator[Constraint]
_INSTANT = 1e-5  # A task below this share of the horizon may vanish in the solver's tolerance.


class _Variables:
    """Holds the variables, under the paper's letters.

    In an exported file, tasks and cranes count from 1 in the instance's order.
    """

    def __init__(self, work: Workload, model: LinearModel) -> None:
        self.model = model
        self.tasks_of = [[i for i in work.tasks if k in work.cranes_for[i]] for k in work.cranes]
        # x[i, j, k]: crane k does j right after i.
        self.x = {
            (i, j, k): model.binary(f"x_{_label(i)}_{_label(j)}_{k + 1}")
            for k, tasks in enumerate(self.tasks_of)
            for i in (START, *tasks)
            for j in (*tasks, END)
            if i != j
        }
        # y[i, k]: crane k does task i. It stands for the sums over x in (32)–(34).
        self.y = {
            (i, k): model.binary(f"y_{i + 1}_{k + 1}")
            for i in work.tasks
            for k in work.cranes_for[i]
        }
        # z[i, j]: j starts after i is complete.
        self.z = {
            (i, j): model.binary(f"z_{i + 1}_{j + 1}") for i, j in permutations(work.tasks, 2)
        }
        # c[i]: the completion time. (36) is its lower bound.
        self.c = {i: model.number(f"c_{_label(i)}", 0, work.horizon) for i in (*work.tasks, END)}

    def into(self, j: int, k: int) -> list[Variable]:
        return [self.x[i, j, k] for i in (START, *self.tasks_of[k]) if i != j]

    def out_of(self, i: int, k: int) -> list[Variable]:
        return [self.x[i, j, k] for j in (*self.tasks_of[k], END) if i != j]


def formulate(instance: QcspInstance, model: LinearModel, strengthen: bool) -> Formulation | None:
    """Fill the model. Return None if some task is out of every crane's reach."""
    given = Workload.of(instance)
    if not all(given.cranes_for):
        return None
    scaled = not 1 <= given.horizon <= _LONGEST_HORIZON
    unit = 2.0 ** (math.frexp(given.horizon)[1] - _SCALED_HORIZON_BITS) if scaled else 1.0
    work = given.with_times(lambda time: time / unit)
    variables = _Variables(work, model)
    model.set_objective([(unit, variables.c[END])])  # (22)
    for name, family in (_FAMILIES | _CUTS if strengthen else _FAMILIES).items():
        model.add(name, family(work, variables))

    def plan(values: list[float]) -> QcspPlan:
        crane = [
            max((values[variables.y[i, k]], k) for k in work.cranes_for[i])[1] for i in work.tasks
        ]
        start = [(values[variables.c[i]] - work.duration[i]) * unit for i in work.tasks]
        # Midpoints order any two tasks that do not overlap, also those of no duration.
        middle = [start[i] + given.duration[i] / 2 for i in work.tasks]
        return given.plan(given.timetable(crane, middle))

    scaling = given.scaling(highs.MOST_STEPS)
    return Formulation(plan, partial(_hint, given, variables), scaling.from_units(scaling.exact))


def _hint(work: Workload, variables: _Variables, plan: QcspPlan) -> dict[Variable, float]:
    order, crane, start, _ = work.following(plan)
    place = {task: number for number, task in enumerate(order)}
    arcs = {
        (i, j, k)
        for k in work.cranes
        for i, j in pairwise([START, *(task for task in order if crane[task] == k), END])
    }

    def follows(i: int, j: int) -> bool:
        wait = start[j] - (start[i] + work.duration[i])
        both_instant = start[i] >= start[j] + work.duration[j]
        return wait >= 0 and (not both_instant or place[i] < place[j])

    return {
        **{column: arc in arcs for arc, column in variables.x.items()},
        **{column: crane[i] == k for (i, k), column in variables.y.items()},
        **{column: follows(i, j) for (i, j), column in variables.z.items()},
    }


def _label(task: int) -> str:
    return "T" if task == END else str(task + 1)


def each_crane_starts(work: Workload, v: _Variables) -> Constraints:
    """(23) Every crane leaves the dummy task 0 once."""
    for k in work.cranes:
        yield total(v.out_of(START, k)), "==", 1


def each_crane_ends(work: Workload, v: _Variables) -> Constraints:
    """(24) Every crane reaches the dummy task T once."""
    for k in work.cranes:
        yield total(v.into(END, k)), "==", 1


def each_task_done_once(work: Workload, v: _Variables) -> Constraints:
    """(25) Every task has one successor, on one crane."""
    for i in work.tasks:
        yield total(arc for k in work.cranes_for[i] for arc in v.out_of(i, k)), "==", 1


def sequences_are_unbroken(work: Workload, v: _Variables) -> Constraints:
    """(26) A crane that comes to a task also leaves it."""
    for i, k in v.y:
        yield total(v.into(i, k)) + total(v.out_of(i, k), -1), "==", 0


def travel_between_tasks(work: Workload, v: _Variables) -> Constraints:
    """(27) A crane's next task waits for the last one and for the way there."""
    for (i, j, _), arc in v.x.items():
        if i != START:
            yield _waits(work, v, i, j, _travel(work, i, j), [arc])


def no_subtours(work: Workload, v: _Variables) -> Constraints:
    """Make ranks rise along tasks that take no time, of which (27) alone admits a cycle."""
    instant = [i for i in work.tasks if work.duration[i] <= _INSTANT * work.horizon]
    rank = {i: v.model.number(f"u_{i + 1}", 0, len(instant)) for i in instant}
    for (i, j, _), arc in v.x.items():
        if i in rank and j in rank:
            yield [(1, rank[i]), (-1, rank[j]), (len(rank) + 1, arc)], "<=", len(rank)


def precedence(work: Workload, v: _Variables) -> Constraints:
    """(28) Each pair of Φ keeps its order."""
    for i, j in work.precedence:
        yield _waits(work, v, i, j, 0, [])


def order_is_kept(work: Workload, v: _Variables) -> Constraints:
    """(29) If z says so, j starts after i is complete."""
    for (i, j), after in v.z.items():
        yield _waits(work, v, i, j, 0, [after])


def order_is_recorded(work: Workload, v: _Variables) -> Constraints:
    """(30) If j starts later than i is complete, z says so."""
    for (i, j), after in v.z.items():
        yield [(1, v.c[j]), (-1, v.c[i]), (-work.horizon, after)], "<=", work.duration[j]


def non_simultaneous(work: Workload, v: _Variables) -> Constraints:
    """(31) No pair of Ψ overlaps: those listed, and those within the safety margin."""
    close = {pair for tasks in work.windows() for pair in combinations(tasks, 2)}
    for i, j in sorted(close.union(work.non_simultaneous)):
        yield total([v.z[i, j], v.z[j, i]]), "==", 1


def crane_of_task(work: Workload, v: _Variables) -> Constraints:
    """Define y as the sum over x that (32)–(34) would otherwise repeat in every row."""
    for (i, k), chosen in v.y.items():
        yield [*total(v.into(i, k)), (-1, chosen)], "==", 0


def interfering_tasks_take_turns(work: Workload, v: _Variables) -> Constraints:
    """(32) Tasks whose cranes would come too close do not overlap."""
    for i, j, cranes, _ in _interference(work, v):
        yield total(cranes) + total([v.z[i, j], v.z[j, i]], -1), "<=", 1


def room_after_first_task(work: Workload, v: _Variables) -> Constraints:
    """(33) If i goes first, j waits Δ for its crane to make room."""
    for i, j, cranes, gap in _interference(work, v):
        yield _waits(work, v, i, j, gap, [v.z[i, j], *cranes])


def room_after_second_task(work: Workload, v: _Variables) -> Constraints:
    """(34) If j goes first, i waits likewise."""
    for i, j, cranes, gap in _interference(work, v):
        yield _waits(work, v, j, i, gap, [v.z[j, i], *cranes])


def first_task_waits_for_crane(work: Workload, v: _Variables) -> Constraints:
    """(35) A crane must be ready and have travelled to its first task."""
    for j, k in v.y:
        arrival = work.arrival(k, work.bay[j])
        yield [(1, v.c[j]), (-arrival, v.x[START, j, k])], ">=", work.duration[j]


def makespan_covers_cranes(work: Workload, v: _Variables) -> Constraints:
    """Add the cut that the makespan is at least each crane's work and travel."""
    for k, tasks in enumerate(v.tasks_of):
        first = [(work.arrival(k, work.bay[j]), v.x[START, j, k]) for j in tasks]
        travel = [(_travel(work, i, j), v.x[i, j, k]) for i in tasks for j in tasks if i != j]
        load = [(work.duration[i], v.y[i, k]) for i in tasks]
        yield [*first, *travel, *load, (-1, v.c[END])], "<=", 0


def makespan_covers_tasks(work: Workload, v: _Variables) -> Constraints:
    """Add the cuts that it covers each completion, and the work that one crane blocks."""
    for i in work.tasks:
        yield _waits(work, v, i, END, 0, [])
    for tasks in work.windows():
        yield [(1, v.c[END])], ">=", work.window_bound(tasks)


def _travel(work: Workload, i: int, j: int) -> float:
    return 0 if j == END else work.travel * abs(work.bay[i] - work.bay[j])


def _waits(
    work: Workload, v: _Variables, i: int, j: int, gap: float, when: list[Variable]
) -> Constraint:
    """Return c_i + gap + p_j − c_j ≤ M·(the number of variables in ``when`` that are 0)."""
    needed = gap + (0 if j == END else work.duration[j])
    big = work.horizon + needed
    return [(1, v.c[i]), (-1, v.c[j]), *total(when, big)], "<=", big * len(when) - needed


def _interference(
    work: Workload, v: _Variables
) -> Iterator[tuple[int, int, list[Variable], float]]:
    """Yield the set Θ: two tasks, the y of their cranes, and Δ."""
    for i, j in combinations(work.tasks, 2):
        for k, w in product(work.cranes_for[i], work.cranes_for[j]):
            if k != w and (gap := work.gap(i, k, j, w)) is not None:
                yield i, j, [v.y[i, k], v.y[j, w]], gap


# By the names that their rows have in an exported file.
_FAMILIES = {
    "con23": each_crane_starts,
    "con24": each_crane_ends,
    "con25": each_task_done_once,
    "con26": sequences_are_unbroken,
    "con27": travel_between_tasks,
    "no_subtour": no_subtours,
    "con28": precedence,
    "con29": order_is_kept,
    "con30": order_is_recorded,
    "con31": non_simultaneous,
    "define_y": crane_of_task,
    "con32": interfering_tasks_take_turns,
    "con33": room_after_first_task,
    "con34": room_after_second_task,
    "con35": first_task_waits_for_crane,
}
_CUTS = {"cut_crane": makespan_covers_cranes, "cut_task": makespan_covers_tasks}

SOLVER = highs.solver_for(formulate, minimise=True)
