"""The figures of a real quay's replay: how they are stored and shown."""

from collections.abc import Sequence

import pyarrow as pa

from pipeline.model.dates import Clock
from pipeline.model.wording import listed
from pipeline.toolkit.parts.risk import ComparedFigure, Detail, Replay, Risk
from pipeline.toolkit.tables.model import Column, columns_of

_NUMBER = pa.float64()
_CHANCES = ("late_chance", "tide_chance", "limit_chance")
_DEPARTURES = {
    "departure": ("planned", "departure"),
    "departure_p90": ("p90", "departure"),
    **{f"departure_{end}": (end, "fuzzy departure") for end in ("low", "mode", "high")},
}
_CALL_RISK = pa.struct(
    {
        **dict.fromkeys(("vessel", "quay", "berth", "cause"), pa.string()),
        **dict.fromkeys(("left", "right", "start", "due"), pa.int64()),
        **dict.fromkeys(("wait_hours", "late_hours", *_CHANCES, "past_tides_chance"), _NUMBER),
        **dict.fromkeys(_DEPARTURES, _NUMBER),
    }
)
_MOST_VESSELS_SHOWN = 10

_COSTS = [Column(key, spec=",.1f", group="cost") for key in ("planned", "mean", "p90")]
_WAIT = Column("wait_hours", "wait h", ".1f")
_MISSES = (
    Column("late_vessels", "ETD", ".2f", "vessels that miss"),
    Column("missed_tides", "tide", ".2f", "vessels that miss"),
    Column("missed_limits", "limit", ".2f", "vessels that miss"),
)
_LATE_PANEL = Column("late_vessels", "Vessels past their ETD", ".2f")


def chance_of_a_miss(risk: Replay) -> float:
    """Return the chance of a vessel's likeliest kind of miss."""
    return max(risk[key] for key in _CHANCES)


def _danger(risk: Replay) -> tuple[float, float]:
    return chance_of_a_miss(risk), risk["wait_hours"]


def _calls(replays: Sequence[Replay], for_people: bool) -> list[Replay]:
    """Return a row for each vessel. People get dates in place of steps, and scripts get both."""
    rows = [row | risk for row in replays for risk in row["call_risks"]]
    for row in rows:
        row["place"] = row["berth"] or f"{row['quay']}, {row['left']} m"
        if for_people and row["cause"] == row["vessel"]:
            row["cause"] = "its own times"
        for key in ("start", *_DEPARTURES) if row["starts_at"] else ():
            date = Clock(row["starts_at"], row["step_hours"]).time_of(row[key])
            row[f"{key}_time"] = f"{date:%a %d %b %H:%M}" if for_people else date.isoformat()
            row[key] = None if for_people else row[key]
    return rows


def _vessels(replays: Sequence[Replay], for_people: bool) -> tuple[str, list[Replay]]:
    rows = sorted(_calls(replays, for_people), key=_danger, reverse=True)
    if for_people:
        worst = {(row["instance"], row["vessel"]): row for row in reversed(rows)}
        rows = [row for row in worst.values() if row["cause"]]
        rows = sorted(rows, key=_danger, reverse=True)[:_MOST_VESSELS_SHOWN]
        for key in _CHANCES[1:]:
            if not any(row[key] for row in rows):
                rows = [row | {key: None} for row in rows]
    return "Vessels most at risk" + ", each in its worst replay" * (len(replays) > 1), rows


def _departures(replays: Sequence[Replay], for_people: bool) -> tuple[str, list[Replay]]:
    return "When each vessel may depart", _calls(replays, for_people)


def _notes(replays: Sequence[Replay]) -> list[str]:
    risks = (risk for row in replays for risk in row["call_risks"])
    names = dict.fromkeys(risk["vessel"] for risk in risks if risk["past_tides_chance"])
    cure = "It then counts as having missed its tide, and moves at once. List more tides."
    return [f"A replay may run past the last listed tide of {listed(names)}. {cure}"] * bool(names)


def _time(key: str, title: str, group: str = "") -> list[Column]:
    return [Column(key, title, group=group), Column(f"{key}_time", title, group=group)]


RISK = Risk(
    revision=1,
    stored={
        **dict.fromkeys(("mean", "p90", "wait_hours", "step_hours"), _NUMBER),
        **dict.fromkeys(("late_vessels", "missed_tides", "missed_limits", "past_tides"), _NUMBER),
        "starts_at": pa.timestamp("us"),
        "call_risks": pa.list_(_CALL_RISK),
    },
    of_plan=(*_COSTS, _WAIT, *_MISSES),
    averaged=(*_COSTS, _WAIT, *_MISSES[:2]),
    compared=(ComparedFigure("p90", "90th percentile"), ComparedFigure("mean", "mean cost")),
    meaning=(
        "Nine samples in ten stay within p90. A wait counts from the arrival. A limit is a latest "
        "start, a deadline or a berth's closing."
    ),
    notes=_notes,
    verdict="cost {mean:,.1f} on average, against {planned:,.1f} as planned",
    panels=(
        Column("planned", "Cost as planned", ",.1f"),
        Column("mean", "Mean cost", ",.1f"),
        _LATE_PANEL,
    ),
    pooled_panels=(
        Column("mean_change", "Mean cost, change (%)", "+.2f"),
        Column("p90_change", "90th percentile, change (%)", "+.2f"),
        _LATE_PANEL,
    ),
    details=[
        Detail(
            "vessels",
            "only berth plans have vessels at risk",
            _vessels,
            [
                *columns_of(["vessel", "place"]),
                *_time("start", "start"),
                _WAIT,
                Column("late_hours", "late h", ".1f"),
                Column("late_chance", "ETD", ".1%", "chance to miss"),
                Column("tide_chance", "tide", ".1%", "chance to miss"),
                Column("limit_chance", "limit", ".1%", "chance to miss"),
                Column("cause", "main cause"),
            ],
            by_default=True,
        ),
        Detail(
            "departures",
            "only plans for a real quay have departures",
            _departures,
            [
                Column("vessel"),
                *(c for key, said in _DEPARTURES.items() for c in _time(key, *said)),
            ],
        ),
    ],
)
