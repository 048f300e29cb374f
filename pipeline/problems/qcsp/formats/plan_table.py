"""A crane plan from a table. Crane and start are the decisions."""

from typing import Any

from pipeline.formats.spreadsheets.book import Book
from pipeline.formats.spreadsheets.names import Names
from pipeline.formats.spreadsheets.rows import SheetRow
from pipeline.model.fields import mode_of
from pipeline.parts.plan_table import RowReader, StaleCells
from pipeline.problems.qcsp.formats import layouts
from pipeline.problems.qcsp.instance import QcspInstance

LAYOUT = layouts.CRANE_PLAN


def row_reader(book: Book, instance: QcspInstance, stale: StaleCells) -> RowReader:
    tasks = {task.name: task for task in instance.tasks}
    names, cranes = Names("task", tasks), Names("crane", (c.name for c in instance.cranes))

    def read(row: SheetRow) -> dict[str, Any]:
        name, start = names.nearest(row, "task"), row.amount("start")
        task = tasks.get(name)
        bay, finish = (task.bay, start + mode_of(task.duration)) if task else (None, None)
        return {
            "task": name,
            "crane": cranes.nearest(row, "crane"),
            "bay": stale.unless_stale(row, "bay", bay, lambda: row.amount("bay")),
            "start": start,
            "finish": stale.unless_stale(row, "finish", finish, lambda: row.amount("finish")),
        }

    return read
