"""A crane plan from a table. Crane and start are the decisions."""

from typing import Any

from pipeline.model.dates import Clock
from pipeline.model.errors import notify
from pipeline.model.fields import mode_of
from pipeline.problems.qcsp.formats import layouts
from pipeline.problems.qcsp.instance import QcspInstance, Task
from pipeline.toolkit.parts.plan_table import RowReader, StaleCells
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.names import Names
from pipeline.toolkit.spreadsheets.rows import SheetRow

LAYOUT = layouts.CRANE_PLAN


def row_reader(book: Book, instance: QcspInstance, stale: StaleCells) -> RowReader:
    tasks = {task.name: task for task in instance.tasks}
    names, cranes = Names("task", tasks), Names("crane", (c.name for c in instance.cranes))

    def read(row: SheetRow) -> dict[str, Any]:
        task = tasks.get(name := names.nearest(row, "task"))
        start = _start(row, instance, task)
        bay, finish = (task.bay, start + mode_of(task.duration)) if task else (None, None)
        shown_bay = task.ship_bay if task and task.ship_bay is not None else bay
        fits = stale.unless_stale(row, "bay", shown_bay, lambda: row.amount("bay")) is not None
        return {
            "task": name,
            "crane": cranes.nearest(row, "crane"),
            "bay": bay if fits else None,
            "start": start,
            "finish": stale.unless_stale(row, "finish", finish, lambda: row.amount("finish")),
        }

    return read


def _start(row: SheetRow, instance: QcspInstance, task: Task | None) -> float:
    """Return a row's start. Of a number and a clock time that differ, the edited one holds."""
    # The edited one no longer fits the finish.
    start = row.amount("start")
    if not (task and row.has("from") and instance.starts_at):
        return start
    clock = Clock(instance.starts_at, instance.step_hours)
    by_clock = float(row.step("from", clock))
    if abs(by_clock - start) * clock.step_seconds < 60:  # A spreadsheet may drop the seconds.
        return start
    unedited = (
        row.has("finish") and abs(row.amount("finish") - start - mode_of(task.duration)) < 1e-4
    )
    notify(f"{row.place}: start and from differ. {'from' if unedited else 'start'} was taken.")
    return by_clock if unedited else start
