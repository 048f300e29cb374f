"""The berth chart: berth against time, with cranes in use below."""

from collections.abc import Iterator, Sequence

from pipeline.model.fields import mode_of
from pipeline.model.wording import counted
from pipeline.problems.tbap.formats.crane_text import cranes_text
from pipeline.problems.tbap.instance import TbapInstance, Vessel
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.toolkit.drawing.palette import FAINT_INK, INK, colour
from pipeline.toolkit.drawing.scene import Axis, Bar, LegendEntry, Load, Scene, Strokes, Tick
from pipeline.toolkit.drawing.time_format import TimeFormat, short_number

_PROMPT, _WAITING, _LOAD = colour(0), colour(1), colour(2)
# Berth b is the band b ± 0.5, counted downwards: stays on top, their windows in lanes below.
_BAR_HEIGHT, _BAR_ROW, _FIRST_LANE, _LAST_LANE = 0.5, -0.17, 0.17, 0.43


def scene(
    instance: TbapInstance, plan: TbapPlan, value: float, time_format: TimeFormat | None
) -> Scene:
    time_format = time_format or _time_format(instance)
    vessels = {vessel.name: vessel for vessel in instance.vessels}
    number = {berth.name: b for b, berth in enumerate(instance.berths)}
    bars, used = [], [0] * instance.horizon
    for row in plan.vessels:
        vessel = vessels[row.vessel]
        cranes = vessel.profiles[row.profile].cranes
        for step, count in enumerate(cranes, round(row.start)):
            if 0 <= step < len(used):
                used[step] += count
        arrival, finish = mode_of(vessel.arrival), row.start + len(cranes)
        details = (
            row.berth,
            *map(time_format.moment, (arrival, vessel.latest_start, row.start, finish)),
            time_format.length(row.start - arrival),
            cranes_text(cranes, instance.step_hours),
            short_number(vessel.profiles[row.profile].value),
        )
        shade = _WAITING if row.start > arrival else _PROMPT
        bars.append(
            Bar(row.start, finish, number[row.berth] + _BAR_ROW, shade, row.vessel, details)
        )
    bars.sort()
    windows = [
        line
        for b in number.values()
        for line in _windows(
            [bar for bar in bars if round(bar.row) == b], vessels, instance.horizon
        )
    ]
    closed = list(_closed(instance))
    return Scene(
        caption=f"Net value {short_number(value)} · {counted(len(bars), 'vessel')} · "
        f"{counted(len(number), 'berth')}",
        x=time_format.axis(max([instance.horizon, *(bar.finish for bar in bars)])),
        y=Axis("Berth", len(number) - 0.5, -0.5, [Tick(b, name) for name, b in number.items()]),
        row_points=46,
        bar_height=_BAR_HEIGHT,
        fields=("Berth", "Arrival", "Latest start", "Start", "Finish", "Wait", "Cranes", "Value"),
        bars=bars,
        strokes=[Strokes("window", FAINT_INK, windows)],
        legend=(
            LegendEntry("bar", _PROMPT, "starts on arrival"),
            LegendEntry("bar", _WAITING, "starts later"),
            LegendEntry("window", FAINT_INK, "arrival to latest start"),
            *[LegendEntry("closed", FAINT_INK, "berth closed")] * bool(closed),
            LegendEntry("bar", _LOAD, "cranes in use"),
            LegendEntry("limit", INK, "capacity"),
        ),
        closed=closed,
        load=Load(used, instance.capacities(), _LOAD, "Cranes"),
    )


def _time_format(instance: TbapInstance) -> TimeFormat:
    if instance.starts_at is not None:
        return TimeFormat(scale=instance.step_hours, origin=instance.starts_at, in_hours=True)
    return TimeFormat(f"Time (steps of {instance.step_hours:g} h)")


def _windows(
    stays: Sequence[Bar], vessels: dict[str, Vessel], horizon: int
) -> Iterator[tuple[float, float, float, float]]:
    """Yield a bracket for each window at one berth, tied to its stay. Overlaps change lane."""
    ends: list[float] = []
    placed = []
    for stay in sorted(stays, key=lambda bar: mode_of(vessels[bar.label].arrival)):
        vessel = vessels[stay.label]
        first, last = mode_of(vessel.arrival), min(vessel.latest_start, horizon)
        lane = next((lane for lane, end in enumerate(ends) if end < first), len(ends))
        ends[lane : lane + 1] = [last]
        placed.append((stay, first, last, lane))
    apart = (_LAST_LANE - _FIRST_LANE) / max(len(ends) - 1, 2.5)
    cap = min(0.035, apart / 3)
    for stay, first, last, lane in placed:
        y = round(stay.row) + _FIRST_LANE + lane * apart
        yield first, y, last, y
        yield first, y - cap, first, y + cap
        yield last, y - cap, last, y + cap
        yield stay.start, stay.row + _BAR_HEIGHT / 2, stay.start, y


def _closed(instance: TbapInstance) -> Iterator[tuple[float, float, float]]:
    for b, berth in enumerate(instance.berths):
        if berth.opens > 0:
            yield 0, min(berth.opens, instance.horizon), b
        if berth.closes < instance.horizon:
            yield berth.closes, instance.horizon, b
