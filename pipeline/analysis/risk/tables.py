"""The tables of a stress test. Each is of one problem; scripts get every column."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.analysis.risk.outcomes import PLANNING, change_keys, outcomes_of
from pipeline.analysis.risk.reading import by_problem, several_plans
from pipeline.model.fuzzy.scenarios import CRISP
from pipeline.model.options import command, option
from pipeline.model.wording import counted, listed
from pipeline.problems import PROBLEMS
from pipeline.results.schema import RISKS
from pipeline.toolkit.parts.risk import Replay
from pipeline.toolkit.tables import Column, Table, columns_of

_PLAN = ("instance", *PLANNING, "seed", "replayed_under")
_PROVENANCE = ("problem", "samples", "sample_seed", "together", "varied", "run_id", "replay_id")
_MOST_PLANS = 40  # Beyond this, the table of each plan is printed only when asked for.


def risk_tables(replays: Sequence[Replay], shown: Sequence[str], for_people: bool) -> list[Table]:
    """Make the ``shown`` tables. By default, scripts get the plans and people what tells most."""
    tables = []
    for own in by_problem(replays):
        names = shown or (_default_names(own) if for_people else ["plans"])
        made = [table for name in names if (table := _named(name, own, for_people)).rows]
        if made and for_people:
            made[-1] = replace(made[-1], notes=[*made[-1].notes, *_general_notes(own, names)])
        tables += made
    return tables


def _named(name: str, replays: Sequence[Replay], for_people: bool) -> Table:
    risk = RISKS[replays[0]["problem"]]
    if name == "plans":
        return _table("What each plan risks", replays, _PLAN, risk.of_plan, for_people)
    if name == "summary":
        return _summary(replays, for_people)
    for detail in risk.details:
        if detail.name == name:
            return _table(*detail.rows(replays, for_people), _PLAN, detail.columns, for_people)
    return Table([], [])


def _summary(replays: Sequence[Replay], for_people: bool) -> Table:
    outcomes = outcomes_of(replays)
    risk, rows = RISKS[outcomes.problem], outcomes.rows
    columns = [*risk.averaged]
    counts = sorted({row["instances"] for row in rows})
    if len(counts) > 1 or not for_people:
        columns.insert(0, Column("instances"))
    for change in risk.compared:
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


def scenario_label(row: Replay) -> str:
    return row["replayed_under"] + " (together)" * row["together"]


def way_label(way: Replay, rows: Sequence[Replay]) -> str:
    """Name a way of planning by its scenario, and by what else tells it from the others."""
    others = [key for key in PLANNING[1:] if len({row[key] for row in rows}) > 1]
    return ", ".join(str(way[key]) for key in ("planned_for", *others))


def _default_names(replays: Sequence[Replay]) -> list[str]:
    several = several_plans(replays)
    plans = ["plans"] if len(replays) <= _MOST_PLANS or not several else []
    own = (detail.name for detail in RISKS[replays[0]["problem"]].details if detail.by_default)
    return [*plans, *own, *(["summary"] if several else [])]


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
    varying = [key for key in labels if key in always or len({row.get(key) for row in rows}) > 1]
    filled = [column for column in columns if any(row.get(column.key) is not None for row in rows)]
    title = f"{PROBLEMS[rows[0]['problem']].title}: {title[0].lower()}{title[1:]}"
    return Table([*columns_of(varying), *filled], rows, title, labels=len(varying))


def _scenario_notes(replays: Sequence[Replay]) -> list[str]:
    """Say what each scenario varies, which replays of the first release do not record."""
    vague = [row for row in replays if row["replayed_under"] != CRISP.name]
    said = [f"{r['replayed_under']} varies {r['varied']}." for r in vague if r.get("varied")]
    if fixed := [row for row in vague if row.get("varied") == ""] or ([] if vague else replays):
        cases = dict.fromkeys(f"{row['instance']} under {row['replayed_under']}" for row in fixed)
        said.append(
            f"Nothing varies for {listed(cases)}, so no risk can show. Choose a scenario such as "
            "S-II (late arrivals) or S-V (slow work). Or give ranges and replay as-given: a call "
            f"list takes the columns earliest and latest or {option('eta_range')}, and a work list "
            "the columns low and high."
        )
    return list(dict.fromkeys(said))


def _general_notes(replays: Sequence[Replay], names: Sequence[str]) -> list[str]:
    samplings = {f"{counted(r['samples'], 'sample')} with seed {r['sample_seed']}" for r in replays}
    deadlines = {f"{row['deadline']:.12g}" for row in replays if row.get("deadline") is not None}
    notes = [RISKS[replays[0]["problem"]].meaning, f"From {listed(sorted(samplings))}."]
    if deadlines:
        notes[-1] += f" The deadline is {listed(sorted(deadlines))}."
    notes += [*_scenario_notes(replays), *RISKS[replays[0]["problem"]].notes(replays)]
    if synthetic := dict.fromkeys(row["instance"] for row in replays if row.get("synthetic")):
        notes.append(f"Synthetic: {listed(synthetic)}.")
    if "plans" not in names and len(replays) > _MOST_PLANS:
        notes.append(f"For all {len(replays):,} replays, give {command('stress', show='plans')}.")
    return notes
