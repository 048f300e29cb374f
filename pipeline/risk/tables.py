"""The tables of a stress test. Each is of one problem; scripts get every column."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from pipeline.formats.tables import Column, Table, columns_of
from pipeline.model.wording import counted, listed
from pipeline.problems import PROBLEMS
from pipeline.risk.measures import MEASURES
from pipeline.risk.outcomes import PLANNING, change_keys, outcomes_of
from pipeline.risk.replays import Replay, by_columns

_PLAN = ("instance", *PLANNING, "seed", "replayed_under")
_PROVENANCE = ("problem", "samples", "sample_seed", "together", "run_id", "replay_id")
_MOST_PLANS = 40
_MOST_VESSELS = 10


def risk_tables(replays: Sequence[Replay], shown: Sequence[str], for_people: bool) -> list[Table]:
    """``shown`` names the tables. With none, scripts get the plans and people what tells most."""
    tables = []
    for own in by_columns(replays, ["problem"]).values():
        names = shown or (_telling(own) if for_people else ["plans"])
        made = [table for name in names if (table := TABLES[name](own, for_people)).rows]
        if made and for_people:
            made[-1] = replace(made[-1], notes=[*made[-1].notes, *_general_notes(own, names)])
        tables += made
    return tables


def plans_table(replays: Sequence[Replay], for_people: bool) -> Table:
    columns = MEASURES[replays[0]["problem"]].of_plan
    return _table("What each plan risks", replays, _PLAN, columns, for_people)


def cuts_table(replays: Sequence[Replay], for_people: bool) -> Table:
    rows = [row | cut for row in replays for cut in row.get("alpha_cuts") or ()]
    columns = [Column("alpha", spec=".1f"), Column("low", spec=".2f"), Column("high", spec=".2f")]
    return _table("α-cuts of the makespan", rows, _PLAN, columns, for_people)


def vessels_table(replays: Sequence[Replay], for_people: bool) -> Table:
    rows = [
        row | risk
        for row in replays
        for risk in most_at_risk(row, _MOST_VESSELS if for_people else None)
    ]
    if for_people:
        namesakes = by_columns(rows, ["instance", "vessel"]).values()
        worst = (max(own, key=_danger) for own in namesakes)
        rows = sorted(worst, key=_danger, reverse=True)[:_MOST_VESSELS]
    columns = [
        *columns_of(["vessel", "berth", "start"]),
        Column("delay", spec=".1f"),
        Column("avoidable_chance", "avoidable", ".1%", "chance of a miss"),
        Column("unavoidable_chance", "unavoidable", ".1%", "chance of a miss"),
    ]
    title = "Vessels most at risk" + ", each in its worst replay" * (len(replays) > 1)
    return _table(title, rows, _PLAN, columns, for_people)


def summary_table(replays: Sequence[Replay], for_people: bool) -> Table:
    outcomes = outcomes_of(replays)
    measures, rows = MEASURES[outcomes.problem], outcomes.rows
    columns = [*measures.averaged]
    counts = sorted({row["instances"] for row in rows})
    if len(counts) > 1 or not for_people:
        columns.insert(0, Column("instances"))
    for change in measures.changes:
        percent, low, high = change_keys(change)
        if for_people:
            for row in (row for row in rows if low in row):
                row[f"{change.key}_interval"] = f"{row[low]:+.2f} … {row[high]:+.2f}"
            columns.append(Column(percent, "change %", "+.2f", change.title))
            columns.append(Column(f"{change.key}_interval", "95% interval", group=change.title))
        else:
            columns += columns_of([percent, low, high])
    labels = ("replayed_under", *PLANNING)
    table = _table("Planned for against happened", rows, labels, columns, for_people)
    notes = [f"Means over seeds, then over {counted(counts[-1], 'instance')}."]
    if outcomes.left_out:
        notes.append(f"{counted(outcomes.left_out, 'instance')} left out: some row has no plan.")
    if outcomes.baseline:
        notes.append(f"Changes are against plans for {way_label(outcomes.baseline, rows)}.")
    return replace(table, notes=[" ".join(notes)])


TABLES: dict[str, Callable[[Sequence[Replay], bool], Table]] = {
    "plans": plans_table,
    "cuts": cuts_table,
    "vessels": vessels_table,
    "summary": summary_table,
}


def most_at_risk(replay: Replay, most: int | None) -> list[Replay]:
    """All vessels by falling risk, or so many of those that run any."""
    risks = sorted(replay.get("vessel_risks") or (), key=_danger, reverse=True)
    return risks if most is None else [risk for risk in risks[:most] if any(_danger(risk))]


def scenario_label(row: Replay) -> str:
    return row["replayed_under"] + " (together)" * row["together"]


def way_label(way: Replay, rows: Sequence[Replay]) -> str:
    """The scenario that was planned for, and what else tells the ways of planning apart."""
    others = [key for key in PLANNING[1:] if len({row[key] for row in rows}) > 1]
    return ", ".join(str(way[key]) for key in ("planned_for", *others))


def _danger(risk: Replay) -> tuple[float, float, float]:
    return risk["avoidable_chance"], risk["delay"], risk["unavoidable_chance"]


def _telling(replays: Sequence[Replay]) -> list[str]:
    several = len({row.get("run_id") for row in replays}) > 1
    plans = ["plans"] if len(replays) <= _MOST_PLANS or not several else []
    return [*plans, "vessels", *(["summary"] if several else [])]


def _table(
    title: str,
    rows: Sequence[Replay],
    labels: Sequence[str],
    columns: Sequence[Column],
    for_people: bool,
) -> Table:
    if not rows:
        return Table([], [])
    if not for_people:
        more = [key for key in (*_PROVENANCE, "deadline") if any(key in row for row in rows)]
        return Table([*columns_of(labels), *columns, *columns_of(more)], rows)
    rows = [row | {"replayed_under": scenario_label(row)} for row in rows]
    always = ("instance", "planned_for", "replayed_under")
    telling = [key for key in labels if key in always or len({row.get(key) for row in rows}) > 1]
    filled = [column for column in columns if any(row.get(column.key) is not None for row in rows)]
    title = f"{PROBLEMS[rows[0]['problem']].title}: {title[0].lower()}{title[1:]}"
    return Table([*columns_of(telling), *filled], rows, title, labels=len(telling))


def _general_notes(replays: Sequence[Replay], names: Sequence[str]) -> list[str]:
    samplings = {f"{counted(r['samples'], 'sample')} with seed {r['sample_seed']}" for r in replays}
    deadlines = {f"{row['deadline']:.12g}" for row in replays if row.get("deadline") is not None}
    notes = [MEASURES[replays[0]["problem"]].meaning, f"From {listed(sorted(samplings))}."]
    if deadlines:
        notes[-1] += f" The deadline is {listed(sorted(deadlines))}."
    if synthetic := dict.fromkeys(row["instance"] for row in replays if row.get("synthetic")):
        notes.append(f"Synthetic: {listed(synthetic)}.")
    if "plans" not in names and len(replays) > _MOST_PLANS:
        notes.append(f"For all {len(replays):,} replays, give pipeline stress --show plans.")
    return notes
