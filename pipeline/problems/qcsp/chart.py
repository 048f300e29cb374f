"""The crane chart: bay against time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pipeline.model.dates import date_of
from pipeline.model.fields import mode_of
from pipeline.model.wording import counted
from pipeline.problems.qcsp.crane_paths import Move, crane_moves
from pipeline.problems.qcsp.instance import Crane, QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.toolkit.drawing.palette import FAINT_INK, INK, colour
from pipeline.toolkit.drawing.scene import Axis, Bar, LegendEntry, Scene, Strokes, Tick
from pipeline.toolkit.drawing.time_format import TimeFormat, round_numbers


def scene(
    instance: QcspInstance, plan: QcspPlan, makespan: float, time_format: TimeFormat | None
) -> Scene:
    time_format = time_format or _time_format(instance, makespan)
    bars = _bars(instance, plan, time_format)
    strokes, names, bays = [], [], {bar.row for bar in bars}
    for k, moves in enumerate(crane_moves(instance, plan)):
        crane = instance.cranes[k]
        work = [bar for bar in bars if bar.details[0] == crane.name]
        strokes.append(Strokes("dotted", colour(k), list(_waits(crane, moves, work, makespan))))
        strokes.append(Strokes("solid", colour(k), moves))
        names.append(Tick(moves[-1].to_bay if moves else crane.bay, crane.name))
        bays |= {crane.bay, *(move.to_bay for move in moves)}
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
    crane: Crane, moves: Sequence[Move], work: Sequence[Bar], end: float
) -> Iterator[tuple[float, float, float, float]]:
    """The times between ready and the end in which a crane neither works nor travels."""
    busy: list[tuple[float, float, float]] = [(m.leaves, m.arrives, m.to_bay) for m in moves]
    busy += [(bar.start, bar.finish, bar.row) for bar in work]
    free, bay = crane.ready, float(crane.bay)
    for start, finish, next_bay in [*sorted(busy), (end, end, 0)]:
        if start > free + 1e-6:
            yield free, bay, start, bay
        free, bay = max(free, finish), next_bay
