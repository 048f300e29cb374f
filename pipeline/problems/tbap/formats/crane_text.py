"""A vessel's cranes in one cell: "4 for 12 h, 2 for 2 h", or a count for each step."""

import re
from collections.abc import Sequence
from itertools import groupby

from pipeline.model.limits import MAX_HORIZON
from pipeline.toolkit.spreadsheets.rows import SheetRow

_PERIOD = re.compile(r"(\d{1,5})(?: cranes?)? for (\d{1,6}(?:\.\d+)?) ?(?:h|hours?)", re.IGNORECASE)


def cranes_text(cranes: Sequence[int], step_hours: float) -> str:
    periods = ((count, len(list(steps))) for count, steps in groupby(cranes))
    return ", ".join(f"{count} for {steps * step_hours:.10g} h" for count, steps in periods)


def cranes_per_step(row: SheetRow, step_hours: float) -> tuple[int, ...]:
    text = row.text("cranes")
    periods = [
        _PERIOD.fullmatch(piece) for piece in re.split(r"\s*(?:[,;] ?then|[,;]|then)\s*", text)
    ]
    lengths = [float(period[2]) / step_hours for period in periods if period]
    if all(periods) and sum(lengths) <= MAX_HORIZON:
        if any(abs(steps - round(steps)) > 1e-4 for steps in lengths):
            raise row.fault(f'cranes is "{text[:60]}", but a step lasts {step_hours:g} h.')
        counts = [int(period[1]) for period in periods if period]
        return tuple(
            n for n, steps in zip(counts, lengths, strict=True) for _ in range(round(steps))
        )
    listed = re.split(r"[\s,;|/-]+", text.strip("[]() "))
    if text.startswith("-") or not all(re.fullmatch("[0-9]{1,5}", count) for count in listed):
        cure = 'Write them as "3 for 6 h, 2 for 2 h", or as the cranes per step: 3 3 3 2.'
        raise row.fault(f'cranes is "{text[:60]}". {cure}')
    return tuple(map(int, listed))
