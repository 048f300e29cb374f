"""A time in a plan's table."""

from pipeline.model.clock import Clock
from pipeline.toolkit.spreadsheets.rows import SheetRow


def step_in(row: SheetRow, column: str, clock: Clock) -> float:
    """With no horizon, step 45,000 is a step, and not a date that has lost its format."""
    if clock.starts_at is None and row.shows(column).isdecimal() and not row.units.get(column):
        return row.amount(column)
    return float(row.step(column, clock))
