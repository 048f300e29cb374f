"""Constraints (23)–(35), one function a family, amended as in docs/reference/exact-solvers.md."""

from collections.abc import Iterator
from itertools import combinations, product

from pipeline.problems.qcsp.solvers.milp.variables import END, START, Variables
from pipeline.problems.qcsp.solvers.workload import Workload
from pipeline.toolkit.solving.exact.linear import Constraint, Variable, total

Rows = Iterator[Constraint]
_INSTANT = 1e-5  # A task below this share of the horizon may vanish in the solver's tolerance.


def each_crane_starts(work: Workload, v: Variables) -> Rows:
    """(23) Every crane leaves the dummy task 0 once."""
    for k in work.cranes:
        yield total(v.out_of(START, k)), "==", 1


def each_crane_ends(work: Workload, v: Variables) -> Rows:
    """(24) Every crane reaches the dummy task T once."""
    for k in work.cranes:
        yield total(v.into(END, k)), "==", 1


def each_task_done_once(work: Workload, v: Variables) -> Rows:
    """(25) Every task has one successor, on one crane."""
    for i in work.tasks:
        yield total(arc for k in work.cranes_for[i] for arc in v.out_of(i, k)), "==", 1


def sequences_are_unbroken(work: Workload, v: Variables) -> Rows:
    """(26) A crane that comes to a task also leaves it."""
    for i, k in v.y:
        yield total(v.into(i, k)) + total(v.out_of(i, k), -1), "==", 0


def travel_between_tasks(work: Workload, v: Variables) -> Rows:
    """(27) A crane's next task waits for the last one and for the way there."""
    for (i, j, _), arc in v.x.items():
        if i != START:
            yield _waits(work, v, i, j, _travel(work, i, j), [arc])


def no_subtours(work: Workload, v: Variables) -> Rows:
    """Amends (27), which admits a cycle of tasks that takes no time: ranks must rise along it."""
    instant = [i for i in work.tasks if work.duration[i] <= _INSTANT * work.horizon]
    rank = {i: v.model.number(f"u_{i + 1}", 0, len(instant)) for i in instant}
    for (i, j, _), arc in v.x.items():
        if i in rank and j in rank:
            yield [(1, rank[i]), (-1, rank[j]), (len(rank) + 1, arc)], "<=", len(rank)


def precedence(work: Workload, v: Variables) -> Rows:
    """(28) The pairs of Φ."""
    for i, j in work.precedence:
        yield _waits(work, v, i, j, 0, [])


def order_is_kept(work: Workload, v: Variables) -> Rows:
    """(29) If z says so, j starts after i is complete."""
    for (i, j), after in v.z.items():
        yield _waits(work, v, i, j, 0, [after])


def order_is_recorded(work: Workload, v: Variables) -> Rows:
    """(30) If j starts later than i is complete, z says so."""
    for (i, j), after in v.z.items():
        yield [(1, v.c[j]), (-1, v.c[i]), (-work.horizon, after)], "<=", work.duration[j]


def non_simultaneous(work: Workload, v: Variables) -> Rows:
    """(31) The pairs of Ψ: those listed, and those within the safety margin."""
    close = {pair for tasks in work.windows() for pair in combinations(tasks, 2)}
    for i, j in sorted(close.union(work.non_simultaneous)):
        yield total([v.z[i, j], v.z[j, i]]), "==", 1


def crane_of_task(work: Workload, v: Variables) -> Rows:
    """Defines y as the sum over x that (32)–(34) would otherwise repeat in every row."""
    for (i, k), chosen in v.y.items():
        yield [*total(v.into(i, k)), (-1, chosen)], "==", 0


def interfering_tasks_take_turns(work: Workload, v: Variables) -> Rows:
    """(32) Tasks whose cranes would come too close do not overlap."""
    for i, j, cranes, _ in _interference(work, v):
        yield total(cranes) + total([v.z[i, j], v.z[j, i]], -1), "<=", 1


def room_after_first_task(work: Workload, v: Variables) -> Rows:
    """(33) If i goes first, j waits Δ for its crane to make room."""
    for i, j, cranes, gap in _interference(work, v):
        yield _waits(work, v, i, j, gap, [v.z[i, j], *cranes])


def room_after_second_task(work: Workload, v: Variables) -> Rows:
    """(34) If j goes first, i waits likewise."""
    for i, j, cranes, gap in _interference(work, v):
        yield _waits(work, v, j, i, gap, [v.z[j, i], *cranes])


def first_task_waits_for_crane(work: Workload, v: Variables) -> Rows:
    """(35) A crane must be ready and have travelled to its first task."""
    for j, k in v.y:
        arrival = work.arrival(k, work.bay[j])
        yield [(1, v.c[j]), (-arrival, v.x[START, j, k])], ">=", work.duration[j]


def makespan_covers_cranes(work: Workload, v: Variables) -> Rows:
    """A cut: the makespan is at least each crane's work and travel."""
    for k, tasks in enumerate(v.tasks_of):
        first = [(work.arrival(k, work.bay[j]), v.x[START, j, k]) for j in tasks]
        moves = [(_travel(work, i, j), v.x[i, j, k]) for i in tasks for j in tasks if i != j]
        load = [(work.duration[i], v.y[i, k]) for i in tasks]
        yield [*first, *moves, *load, (-1, v.c[END])], "<=", 0


def makespan_covers_tasks(work: Workload, v: Variables) -> Rows:
    """A cut: it is at least each completion time, and the work in bays that one crane blocks."""
    for i in work.tasks:
        yield _waits(work, v, i, END, 0, [])
    for tasks in work.windows():
        yield [(1, v.c[END])], ">=", work.window_bound(tasks)


def _travel(work: Workload, i: int, j: int) -> float:
    return 0 if j == END else work.travel * abs(work.bay[i] - work.bay[j])


def _waits(
    work: Workload, v: Variables, i: int, j: int, gap: float, when: list[Variable]
) -> Constraint:
    """c_i + gap + p_j − c_j ≤ M·(the number of variables in ``when`` that are 0)."""
    needed = gap + (0 if j == END else work.duration[j])
    big = work.horizon + needed
    return [(1, v.c[i]), (-1, v.c[j]), *total(when, big)], "<=", big * len(when) - needed


def _interference(work: Workload, v: Variables) -> Iterator[tuple[int, int, list[Variable], float]]:
    """The set Θ: two tasks, the y of their cranes, and Δ."""
    for i, j in combinations(work.tasks, 2):
        for k, w in product(work.cranes_for[i], work.cranes_for[j]):
            if k != w and (gap := work.gap(i, k, j, w)) is not None:
                yield i, j, [v.y[i, k], v.y[j, w]], gap


# By the names that their rows have in an exported file.
FAMILIES = {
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
CUTS = {"cut_crane": makespan_covers_cranes, "cut_task": makespan_covers_tasks}
