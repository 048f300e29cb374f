"""The crane chart: bay against time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pipeline.model.dates import date_of
from pipeline.model.fields import mode_of
from pipeline.model.wording import counted
from pipeline.problems.qcsp.instance import Crane, QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.toolkit.drawing.palette import FAINT_INK, INK, colour
from pipeline.toolkit.drawing.scene import Axis, Bar, LegendEntry, Scene, Strokes, Tick
from pipeline.toolkit.drawing.time_format import TimeFormat, round_numbers


class Trip(NamedTuple):
    """Holds one journey of a crane along the rail."""

    leaves: float
    from_bay: int
    arrives: float
    to_bay: int


def scene(
    instance: QcspInstance, plan: QcspPlan, makespan: float, time_format: TimeFormat | None
) -> Scene:
    time_format = time_format or _time_format(instance, makespan)
    bars = _bars(instance, plan, time_format)
    strokes, names, bays = [], [], {bar.row for bar in bars}
    for k, trips in enumerate(crane_trips(instance, plan)):
        crane = instance.cranes[k]
        work = [bar for bar in bars if bar.details[0] == crane.name]
        strokes.append(Strokes("dotted", colour(k), list(_waits(crane, trips, work, makespan))))
        strokes.append(Strokes("solid", colour(k), trips))
        names.append(Tick(trips[-1].to_bay if trips else crane.bay, crane.name))
        bays |= {crane.bay, *(trip.to_bay for trip in trips)}
    low, high = min(bays), max(bays)
    bar_height = max(0.62, (high - low) / 150)
    bottom, top = low - bar_height * 1.2, high + bar_height * 1.2
    strokes.append(Strokes("limit", INK, [(makespan, bottom, makespan, top)]))
    ticks = _ship_bay_ticks(instance) or [
        Tick(bay, f"{bay:.0f}") for bay in round_numbers(low, high, 32, finest=1)
    ]
    return Scene(
        caption=f"Makespan {time_format.length(makespan)} · {counted(len(bars), 'task')} · "
        f"{counted(len(instance.cranes), 'crane')}",
        x=time_format.axis(makespan * 1.008 or 1),
        y=Axis("Bay", bottom, top, ticks),
        row_points=22,
        bar_height=bar_height,
        fields=("Crane", "Bay", "Start", "Finish", "Duration"),
        bars=bars,
        strokes=strokes,
        legend=(
            LegendEntry("bar", FAINT_INK, "task"),
            LegendEntry("solid", FAINT_INK, "travel"),
            LegendEntry("dotted", FAINT_INK, "waiting"),
            LegendEntry("limit", INK, "makespan"),
        ),
        margin_labels=names,
    )


def crane_trips(instance: QcspInstance, plan: QcspPlan) -> list[list[Trip]]:
    """Return the trips of each crane under a valid plan, in order of time.

    A plan leaves open where a crane is between its tasks. We move it as late and as little as
    possible: to reach its own next task, or to make way for a neighbour's. In shifted positions
    (bay minus the margins of the cranes to the left) no crane may pass another, and the checker's
    conflict rule leaves time for every such trip.
    """
    number = {crane.name: k for k, crane in enumerate(instance.cranes)}
    tasks = {task.name: task for task in instance.tasks}
    trips: list[list[Trip]] = [[] for _ in instance.cranes]
    # Among tasks that start together, those that take no time come first.
    for row in sorted(plan.tasks, key=lambda row: (row.start, tasks[row.task].duration)):
        own = number[row.crane]
        for k, crane in enumerate(instance.cranes):
            bay = trips[k][-1].to_bay if trips[k] else crane.bay
            clear = tasks[row.task].bay + (instance.safety_margin + 1) * (k - own)
            must_travel = (k >= own and bay < clear) or (k <= own and bay > clear)
            if must_travel and (k == own or row.start >= crane.ready):
                trip = _just_in_time(trips[k], bay, clear, row.start, instance.travel_time)
                trips[k].append(trip._replace(leaves=max(trip.leaves, crane.ready)))
    return trips


def _just_in_time(earlier: list[Trip], bay: int, goal: int, due: float, travel: float) -> Trip:
    """Return the trip to a goal. It absorbs those earlier ones that it would overtake."""
    while earlier and due - travel * abs(goal - bay) < earlier[-1].arrives - 1e-6:
        bay = earlier.pop().from_bay
    return Trip(due - travel * abs(goal - bay), bay, due, goal)


def _time_format(instance: QcspInstance, makespan: float) -> TimeFormat:
    if date_of(instance, makespan) is None:
        return TimeFormat()
    return TimeFormat(scale=instance.step_hours, origin=instance.starts_at, in_hours=True)


def _ship_bay_ticks(instance: QcspInstance) -> list[Tick]:
    numbers = defaultdict(set)
    for task in instance.tasks:
        if task.ship_bay is not None:
            numbers[task.bay].add(f"{task.ship_bay:02}")
    return [Tick(bay, "/".join(sorted(own))) for bay, own in sorted(numbers.items())]


def _bars(instance: QcspInstance, plan: QcspPlan, time_format: TimeFormat) -> list[Bar]:
    tasks = {task.name: task for task in instance.tasks}
    colours = {crane.name: colour(k) for k, crane in enumerate(instance.cranes)}
    bars = []
    for row in plan.tasks:
        bay, duration = tasks[row.task].bay, mode_of(tasks[row.task].duration)
        finish = row.start + duration
        times = (
            time_format.moment(row.start),
            time_format.moment(finish),
            time_format.length(duration),
        )
        ship_bay = tasks[row.task].ship_bay
        details = (row.crane, str(bay) if ship_bay is None else f"{ship_bay:02}", *times)
        bars.append(Bar(row.start, finish, bay, colours[row.crane], row.task, details))
    return sorted(bars)


def _waits(
    crane: Crane, trips: Sequence[Trip], work: Sequence[Bar], end: float
) -> Iterator[tuple[float, float, float, float]]:
    """Yield the times between ready and the end in which a crane neither works nor travels."""
    busy: list[tuple[float, float, float]] = [(t.leaves, t.arrives, t.to_bay) for t in trips]
    busy += [(bar.start, bar.finish, bar.row) for bar in work]
    free, bay = crane.ready, float(crane.bay)
    for start, finish, next_bay in [*sorted(busy), (end, end, 0)]:
        if start > free + 1e-6:
            yield free, bay, start, bay
        free, bay = max(free, finish), next_bay
