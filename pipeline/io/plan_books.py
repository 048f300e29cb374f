"""A plan from a table that may have been edited.

Crane or berth, profile and start are the planner's decisions. Every other column follows from
them, so where it has gone stale it is set aside with a notice, and is not held against the plan.
"""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from pipeline.formats.spreadsheets import layouts
from pipeline.formats.spreadsheets.book import Book
from pipeline.formats.spreadsheets.headers import words
from pipeline.formats.spreadsheets.names import Names
from pipeline.formats.spreadsheets.numbers import possible_numbers
from pipeline.formats.spreadsheets.rows import SheetRow, places
from pipeline.formats.spreadsheets.sheets import CellValue, cell_text
from pipeline.formats.spreadsheets.table import SheetTable, read_each
from pipeline.formats.validation import validated
from pipeline.io.plan_sheets import from_cell
from pipeline.model.clock import Clock
from pipeline.model.errors import InputError, notify
from pipeline.model.fields import mode_of
from pipeline.model.hashing import whole_numbers
from pipeline.model.instance import Instance
from pipeline.model.limits import MAX_TASKS
from pipeline.model.plan import Plan
from pipeline.model.wording import quoted
from pipeline.problems import PROBLEMS
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.tbap.formats.call_list import cranes_per_step
from pipeline.problems.tbap.instance import TbapInstance, Vessel

_LAYOUTS = {"qcsp": layouts.CRANE_PLAN, "tbap": layouts.BERTH_PLAN}
_MOST_ROWS = 2 * MAX_TASKS  # A repeated row is for the checker to name.

Stale = dict[str, list[str]]  # For each column, the tasks or vessels in whose row it is stale.
RowReader = Callable[[SheetRow], dict[str, Any]]


def plan_in_book(book: Book, instance: Instance) -> Plan:
    problem, layout = PROBLEMS[instance.problem], _LAYOUTS[instance.problem]
    book = _without_instance_options(book)
    table = book.main_table([layout])
    if table is None:
        if other := book.main_table(list(_LAYOUTS.values())):
            what = f"is a {other.layout.title}, but the instance needs a {layout.title}"
            raise InputError(f"{book.place}: {what}.")
        tables = book.tables([layout])
        if not tables:
            raise InputError(f"{book.place}: has no visible sheet.")
        table = max(tables, key=lambda found: len(found.headings))
    rows = table.rows(_MOST_ROWS)
    stale: Stale = {}
    if isinstance(instance, TbapInstance):
        read = _berthing_reader(book, instance, stale)
    else:
        assert isinstance(instance, QcspInstance)
        read = _crane_task_reader(instance, stale)
    data = {problem.rows_key: read_each(rows, read)}
    plan = validated(problem.plan_type, data, book.place, places({problem.rows_key: rows}))
    for column, names in stale.items():
        notify(
            f"{book.place}: {column} no longer fits the rest of the row for {quoted(names)}, "
            "and was worked out anew."
        )
    return _with_objective(plan, instance, _facts(book, table).get("objective"), book.place)


def _without_instance_options(book: Book) -> Book:
    """One command line serves the instance and its plan, which may be as we wrote it."""
    unset: dict[str, None] = {}
    if all(sheet.name != book.options.sheet for sheet in book.sheets):
        unset["sheet"] = None
    if any(sheet.separator == "," for sheet in book.sheets):
        unset["decimal"] = None
    return Book(book.place, book.sheets, book.options.model_copy(update=unset))


def _with_objective(plan: Plan, instance: Instance, stated: CellValue | None, place: str) -> Plan:
    if stated is None:
        return plan
    true = PROBLEMS[instance.problem].check(instance, plan).objective
    if true is None:
        return plan
    if any(
        abs(value - true) <= max(1e-4, 1e-9 * abs(true))
        for value in possible_numbers(cell_text(stated))
    ):
        return plan.model_copy(update={"objective": true})
    notify(f"{place}: the objective is now {true:.10g}, not {cell_text(stated)} as the file says.")
    return plan


def _if_fitting(row: SheetRow, column: str, due: Any, read: Callable[[], Any], stale: Stale) -> Any:
    """What a derived cell should hold, if it does hold that."""
    if not row.has(column) or due is None:
        return None
    try:
        found = read()
        if found == due or (not isinstance(due, tuple) and abs(found - due) < 1e-4):
            return due
    except InputError:
        pass
    stale.setdefault(column, []).append(row.shows("task") or row.shows("vessel"))
    return None


def _crane_task_reader(instance: QcspInstance, stale: Stale) -> RowReader:
    tasks = {task.name: task for task in instance.tasks}
    names, cranes = Names("task", tasks), Names("crane", (c.name for c in instance.cranes))

    def read(row: SheetRow) -> dict[str, Any]:
        name, start = names.nearest(row, "task"), row.amount("start")
        task = tasks.get(name)
        bay, finish = (task.bay, start + mode_of(task.duration)) if task else (None, None)
        return {
            "task": name,
            "crane": cranes.nearest(row, "crane"),
            "bay": _if_fitting(row, "bay", bay, lambda: row.amount("bay"), stale),
            "start": start,
            "finish": _if_fitting(row, "finish", finish, lambda: row.amount("finish"), stale),
        }

    return read


def _berthing_reader(book: Book, instance: TbapInstance, stale: Stale) -> RowReader:
    vessels = {vessel.name: vessel for vessel in instance.vessels}
    names, berths = Names("vessel", vessels), Names("berth", (b.name for b in instance.berths))
    clock = Clock(instance.starts_at, instance.step_hours)
    if instance.starts_at:
        margin = timedelta(days=7)
        book.spelling.expected_period = (
            instance.starts_at - margin,
            clock.time_of(instance.horizon) + margin,
        )

    def read(row: SheetRow) -> dict[str, Any]:
        name, start = names.nearest(row, "vessel"), float(row.step("start", clock))
        vessel = vessels.get(name)
        profile = _profile(row, vessel, clock)
        known = vessel is not None and 0 <= profile < len(vessel.profiles)
        cranes = vessel.profiles[profile].cranes if vessel and known else None
        finish = start + len(cranes) if cranes else None
        if vessel and not _if_fitting(row, "cranes", cranes, lambda: cranes_per_step(row), stale):
            _mention_other_profile(row, vessel, profile)
        return {
            "vessel": name,
            "berth": berths.nearest(row, "berth"),
            "profile": profile,
            "start": start,
            "finish": _if_fitting(row, "finish", finish, lambda: row.step("finish", clock), stale),
        }

    return read


def _mention_other_profile(row: SheetRow, vessel: Vessel, profile: int) -> None:
    """An edited number looks just like profiles that a changed call list has renumbered."""
    for number, other in enumerate(vessel.profiles):
        if row.shows("cranes").split() == list(map(str, other.cranes)):
            notify(
                f'{row.place}: "{vessel.name}" is read with profile {profile}, but its cranes are '
                f"those of profile {number}. To keep those cranes, empty the cell profile."
            )
            return


def _profile(row: SheetRow, vessel: Vessel | None, clock: Clock) -> int:
    """Without its number, a profile is known by its cranes or by its length."""
    if row.has("profile"):
        return row.whole("profile")
    if vessel is None:
        return 0
    fitting = list(enumerate(profile.cranes for profile in vessel.profiles))
    if row.has("cranes"):
        given = cranes_per_step(row)
        same = [(n, cranes) for n, cranes in fitting if cranes == given]
        fitting = same or [(n, c) for n, c in fitting if (max(c),) == (c[0],) == given]
    elif row.has("finish"):
        stay = row.step("finish", clock) - row.step("start", clock)
        fitting = [(n, cranes) for n, cranes in fitting if len(cranes) == stay]
    if len(fitting) != 1:
        last = len(vessel.profiles) - 1
        raise row.fault(f'profile is empty. Vessel "{vessel.name}" has profiles 0 … {last}.')
    return fitting[0][0]


def extra_in_book(book: Book) -> dict[str, Any]:
    book = _without_instance_options(book)
    table = book.main_table(list(_LAYOUTS.values()))
    return {
        key: from_cell(cell) if isinstance(cell, str) else whole_numbers(cell)
        for key, cell in (_facts(book, table) if table else {}).items()
    }


def _facts(book: Book, table: SheetTable) -> dict[str, CellValue]:
    """The first value in each further column, and the rows of the sheet ``about``."""
    facts: list[tuple[str, CellValue]] = []
    header, body = table.header, [table.sheet.rows[r.number - 1] for r in table.rows(_MOST_ROWS)]
    for at in table.unread_positions:
        filled = (cells[at] for cells in body if at < len(cells) and cell_text(cells[at]))
        facts.append((header[at], next(filled, "")))
    about = book.named_table(layouts.SETTINGS)
    if about and not about.missing:
        facts += [(row.shows("setting"), row.cells["value"]) for row in about.rows(1000)]
    return {"_".join(words(key)): cell for key, cell in facts if cell != ""}
