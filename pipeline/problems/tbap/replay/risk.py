"""The figures of a berth plan's replay: how they are stored and shown."""

from collections.abc import Iterator, Sequence

import pyarrow as pa

from pipeline.model.dates import Clock
from pipeline.toolkit.parts.risk import ComparedFigure, Detail, Replay, Risk
from pipeline.toolkit.tables.model import Column, columns_of

_NUMBER = pa.float64()
_VESSEL_RISK = pa.struct(
    {
        "vessel": pa.string(),
        "berth": pa.string(),
        "start": pa.int64(),
        "delay": _NUMBER,
        "avoidable_chance": _NUMBER,
        "unavoidable_chance": _NUMBER,
    }
)
_MOST_VESSELS_SHOWN = 10

_VALUE = Column("planned", "net value", ",.0f")
_DELAY = Column("delay", spec=".1f", group="steps")
_WAITING = Column("waiting", spec=".1f", group="steps")
_MISSES = (
    Column("avoidable_misses", "avoidable", ".2f", "missed windows"),
    Column("unavoidable_misses", "unavoidable", ".2f", "missed windows"),
)
_MISSES_AND_DELAY = (
    Column("avoidable_misses", "Avoidable missed windows", ".2f"),
    Column("delay", "Total delay (steps)", ".1f"),
)


def most_at_risk(replay: Replay, most: int | None) -> list[Replay]:
    """Return all vessels by falling risk, or so many of those that run any."""
    risks = sorted(_vessel_risks(replay), key=_danger, reverse=True)
    return risks if most is None else [risk for risk in risks[:most] if any(_danger(risk))]


def _vessel_risks(replay: Replay) -> Iterator[Replay]:
    overruns, hours = replay.get("overrun_chances"), replay.get("step_hours")
    for number, risk in enumerate(replay["vessel_risks"]):
        more = {"overrun_chance": overruns[number] if overruns else None}
        if hours:
            more["delay_hours"] = risk["delay"] * hours
        if hours and replay["starts_at"]:
            date = Clock(replay["starts_at"], hours).time_of(risk["start"])
            more["start_time"] = f"{date:%Y-%m-%d %H:%M}"
        yield risk | more


def _danger(risk: Replay) -> tuple[float, ...]:
    overrun = risk["overrun_chance"] or 0
    return risk["avoidable_chance"], risk["delay"], risk["unavoidable_chance"], overrun


def _with_dates(row: Replay) -> Replay:
    """Give people dates and hours in place of steps, where the instance has dates."""
    return row | dict.fromkeys(("start", "delay") if row.get("start_time") else ("delay_hours",))


def _vessels(replays: Sequence[Replay], for_people: bool) -> tuple[str, list[Replay]]:
    most = _MOST_VESSELS_SHOWN if for_people else None
    rows = [row | risk for row in replays for risk in most_at_risk(row, most)]
    if for_people:
        worst: dict[tuple[str, str], Replay] = {}
        for row in rows:
            vessel = row["instance"], row["vessel"]
            worst[vessel] = max(worst.get(vessel, row), row, key=_danger)
        rows = list(map(_with_dates, sorted(worst.values(), key=_danger, reverse=True)[:most]))
    return "Vessels most at risk" + ", each in its worst replay" * (len(replays) > 1), rows


RISK = Risk(
    revision=1,
    stored={
        **dict.fromkeys(("delay", "delay_p90", "waiting"), _NUMBER),  # Summed over vessels.
        **dict.fromkeys(("avoidable_misses", "unavoidable_misses"), _NUMBER),
        "starts_at": pa.timestamp("us"),
        "step_hours": _NUMBER,
        "vessel_risks": pa.list_(_VESSEL_RISK),
        "overrun_chances": pa.list_(_NUMBER),  # In a terminal, for the same vessels in turn.
    },
    of_plan=(_VALUE, _DELAY, Column("delay_p90", "delay p90", ".1f", "steps"), _WAITING, *_MISSES),
    averaged=(_VALUE, _DELAY, _WAITING, *_MISSES),
    compared=(
        ComparedFigure("planned", "net value"),
        ComparedFigure("avoidable_misses", "avoidable misses", of_totals=True),
    ),
    meaning=(
        "Delay counts from the planned start and waiting from the arrival, summed over "
        "vessels. A miss is unavoidable when the vessel arrives too late for any plan."
    ),
    verdict=(
        "miss {avoidable_misses:.1f} windows each that need not be missed, and "
        "{unavoidable_misses:.1f} that no plan could keep"
    ),
    panels=(Column("planned", "Net value as planned", ",.0f"), *_MISSES_AND_DELAY),
    pooled_panels=(Column("planned_change", "Net value, change (%)", "+.2f"), *_MISSES_AND_DELAY),
    details=[
        Detail(
            "vessels",
            "only berth plans have vessels at risk",
            _vessels,
            [
                *columns_of(["vessel", "berth", "start"]),
                Column("start_time", "planned start"),
                Column("delay", spec=".1f"),
                Column("delay_hours", "delay (h)", ".1f"),
                Column("avoidable_chance", "avoidable", ".1%", "chance of a miss"),
                Column("unavoidable_chance", "unavoidable", ".1%", "chance of a miss"),
                Column("overrun_chance", "overruns its stay", ".1%"),
            ],
            by_default=True,
        )
    ],
)
