"""A berth plan from a table. Berth, profile and start are the decisions."""

from datetime import timedelta

from pipeline.model.dates import Clock
from pipeline.model.errors import InputError
from pipeline.problems.tbap.formats import layouts
from pipeline.problems.tbap.formats.crane_text import cranes_per_step
from pipeline.problems.tbap.instance import TbapInstance, Vessel
from pipeline.problems.tbap.plan import Berthing
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.parts.plan_table import RowReader, StaleCells
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.names import Names
from pipeline.toolkit.spreadsheets.rows import SheetRow

LAYOUT = layouts.BERTH_PLAN


def row_reader(book: Book, instance: TbapInstance, stale: StaleCells) -> RowReader:
    vessels = {vessel.name: vessel for vessel in instance.vessels}
    names, berths = Names("vessel", vessels), Names("berth", (b.name for b in instance.berths))
    clock = Clock(instance.starts_at, instance.step_hours)
    if instance.starts_at:
        margin = timedelta(days=7)
        book.spelling.expected_period = (
            instance.starts_at - margin,
            clock.time_of(instance.horizon) + margin,
        )

    def read(row: SheetRow) -> Berthing:
        name, start = names.nearest(row, "vessel"), float(row.step("start", clock))
        vessel = vessels.get(name)
        profile = _profile(row, vessel, clock)
        own = [each.cranes for each in vessel.profiles] if vessel else []
        shown = _shown_cranes(row, own, clock.step_hours)
        cranes = own[profile] if 0 <= profile < len(own) else shown
        if shown not in own:
            stale.unless_stale(row, "cranes", cranes, lambda: shown or ())
        finish = start + len(cranes) if cranes else None
        is_in_doubt = shown in own and shown != cranes  # Settled once all rows are read.
        data = {
            "vessel": name,
            "berth": berths.nearest(row, "berth"),
            "profile": profile,
            "start": start,
            "finish": None
            if is_in_doubt
            else stale.unless_stale(row, "finish", finish, lambda: row.step("finish", clock)),
        }
        is_numbered = own[profile : profile + 1] == [shown]
        return validated(Berthing, data, row.place).showing(None if is_numbered else shown)

    return read


def _shown_cranes(
    row: SheetRow, profiles: list[tuple[int, ...]], step_hours: float
) -> tuple[int, ...] | None:
    """Return a row's cranes, if readable. One number stands for the profile that keeps so many."""
    try:
        given = cranes_per_step(row, step_hours)
    except InputError:
        return None
    steady = [cranes for cranes in profiles if (max(cranes),) == (cranes[0],) == given]
    return steady[0] if steady and given not in profiles else given


def _profile(row: SheetRow, vessel: Vessel | None, clock: Clock) -> int:
    """Return a row's profile: by its number, or else by its cranes or by its length."""
    if row.has("profile"):
        return row.whole("profile")
    if vessel is None:
        return 0
    fitting = list(enumerate(profile.cranes for profile in vessel.profiles))
    if row.has("cranes"):
        given = cranes_per_step(row, clock.step_hours)
        same = [(n, cranes) for n, cranes in fitting if cranes == given]
        fitting = same or [(n, c) for n, c in fitting if (max(c),) == (c[0],) == given]
    elif row.has("finish"):
        stay = row.step("finish", clock) - row.step("start", clock)
        fitting = [(n, cranes) for n, cranes in fitting if len(cranes) == stay]
    if len(fitting) != 1:
        last = len(vessel.profiles) - 1
        raise row.fault(f'profile is empty. Vessel "{vessel.name}" has profiles 0 … {last}.')
    return fitting[0][0]
