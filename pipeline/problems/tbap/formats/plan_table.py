"""A berth plan from a table. Berth, profile and start are the decisions."""

from datetime import timedelta
from typing import Any

from pipeline.formats.spreadsheets.book import Book
from pipeline.formats.spreadsheets.names import Names
from pipeline.formats.spreadsheets.rows import SheetRow
from pipeline.model.clock import Clock
from pipeline.model.errors import notify
from pipeline.parts.plan_table import RowReader, StaleCells
from pipeline.problems.tbap.formats import layouts
from pipeline.problems.tbap.formats.sheets import cranes_per_step
from pipeline.problems.tbap.instance import TbapInstance, Vessel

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

    def read(row: SheetRow) -> dict[str, Any]:
        name, start = names.nearest(row, "vessel"), float(row.step("start", clock))
        vessel = vessels.get(name)
        profile = _profile(row, vessel, clock)
        known = vessel is not None and 0 <= profile < len(vessel.profiles)
        cranes = vessel.profiles[profile].cranes if vessel and known else None
        finish = start + len(cranes) if cranes else None
        if vessel and not stale.unless_stale(row, "cranes", cranes, lambda: cranes_per_step(row)):
            _mention_other_profile(row, vessel, profile)
        return {
            "vessel": name,
            "berth": berths.nearest(row, "berth"),
            "profile": profile,
            "start": start,
            "finish": stale.unless_stale(row, "finish", finish, lambda: row.step("finish", clock)),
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
