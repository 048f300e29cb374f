"""An example terminal on a real quay, with ranges. Its vessels and figures are synthetic."""

from datetime import datetime, timedelta
from typing import Any

from pipeline.problems.qcsp.formats.template import AURORA, WORK_HEADER, work_rows
from pipeline.toolkit.parts.template import Template

_MONDAY = datetime(2027, 1, 18)
_WORK_LISTS = {
    "Aurora": {bay: (2 * deck, 2 * hold) for bay, (deck, hold) in AURORA.items()},
    "Borealis": {2: (140, 220), 5: (170, 120), 8: (200, 260)},
    "Cormorant": {1: (120, 200), 4: (250, 160), 6: (90, 180), 10: (230, 240), 13: (110, 190)},
    "Fulmar": {1: (200, 260), 4: (180, 300), 7: (240, 220), 11: (150, 310), 15: (210, 250)},
}


def _call(
    name: str, length: int, eta: float, stay: float, moves: int | None, cranes: str
) -> list[Any]:
    """Make the row of a vessel that may come from 1 h early to 4 h late."""
    times = (_MONDAY + timedelta(hours=eta + later) for later in (-1, 0, 4, stay))
    return [name, length, *times, moves, cranes]


TEMPLATE = Template(
    "quay-terminal",
    {
        "calls": [
            ["Vessel", "LOA (m)", "Earliest", "ETA", "Latest", "ETD", "Moves", "Cranes"],
            _call("Aurora", 366, 5.5, 19.5, None, "2-4"),
            _call("Borealis", 190, 7, 17, None, "1-2"),
            _call("Dunlin", 141, 12, 16, 320, "1-2"),
            _call("Cormorant", 294, 20, 18, None, "2-3"),
            _call("Eider", 210, 27.25, 13, 560, "1-3"),
            _call("Fulmar", 399, 36, 17, None, "3-4"),
            _call("Gannet", 168, 42, 15, 380, "1-2"),
        ],
        "tasks": [
            WORK_HEADER,
            *(row for vessel, bays in _WORK_LISTS.items() for row in work_rows(vessel, bays)),
        ],
        "maintenance": [
            ["Crane", "From", "To"],
            ["QC6", _MONDAY + timedelta(hours=30), _MONDAY + timedelta(hours=38)],
        ],
    },
    {"quay": 750, "crane_capacity": 6, "moves_per_hour": 28, "travel_time": 1, "safety_margin": 1},
    csv_options=None,
    command="plan",
)
