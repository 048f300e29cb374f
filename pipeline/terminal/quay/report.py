"""What the report says of a terminal on real quays: the stays, and each named crane's work."""

from typing import Any, cast

from pipeline.analysis.one_run import table_for_people
from pipeline.files.plan_sheets import plan_rows
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.results.reader import StoredRun
from pipeline.terminal.quay.crane_lists import crane_lists
from pipeline.terminal.quay.visits import on_named_cranes, visit_of
from pipeline.terminal.stored import StoredTerminal
from pipeline.toolkit.drawing.time_format import TimeFormat
from pipeline.toolkit.tables import Column, Table, columns_of

_TITLES = {"arrival": "ETA as typed", "planned_arrival": "arrival planned for"}


def named_crane_runs(stored: StoredTerminal) -> dict[str, StoredRun]:
    """By vessel, its crane run with the quay's names for the cranes."""
    quays, runs = cast(BapInstance, stored.week).quays, {}
    for row in cast(BapPlan, stored.berth_run.plan).vessels:
        if run := stored.crane_runs.get(row.vessel):
            own = cast(QcspInstance, run.instance), cast(QcspPlan, run.plan)
            vessel, schedule = on_named_cranes(quays, row, *own)
            runs[row.vessel] = StoredRun(run.row, vessel, run.treatment, schedule)
    return runs


def calls_table(berth_run: StoredRun) -> Table:
    rows = plan_rows(cast(BapPlan, berth_run.plan), berth_run.instance.ranked(berth_run.treatment))
    table = table_for_people(rows)
    columns = [Column(c.key, _TITLES.get(c.key, c.title)) for c in table.columns]
    return Table(columns, table.rows, "Calls")


def crane_work_table(stored: StoredTerminal, runs: dict[str, StoredRun]) -> Table:
    week, units = cast(BapInstance, stored.week), stored.units_per_step()
    visits = [
        visit_of(row, cast(QcspPlan, runs[row.vessel].plan), units[row.vessel])
        if row.vessel in runs
        else visit_of(row, None, 1)
        for row in cast(BapPlan, stored.berth_run.plan).vessels
    ]
    ship_bays = {
        (name, task.name): task.ship_bay
        for name, run in runs.items()
        for task in cast(QcspInstance, run.instance).tasks
    }
    times = TimeFormat(scale=week.step_hours if week.starts_at else 1, origin=week.starts_at)
    rows: list[dict[str, Any]] = [
        row | {key: times.moment(row[key]) for key in ("start", "finish")}
        for row in crane_lists(week.quays, visits, ship_bays)
    ]
    keys = ["quay"] * (len(week.quays) > 1) + ["crane", "vessel", "task", "bay", "start", "finish"]
    note = "Filter by a crane's name for its own list. A vessel without a work list has no bays."
    return Table(columns_of(keys), rows, "Each crane's work", [note])
