"""An example call list. Its vessels and figures are synthetic."""

from datetime import datetime
from typing import Any

from pipeline.toolkit.parts.template import Template
from pipeline.toolkit.spreadsheets.sheets import Grid


def _january(day: int, hour: int) -> datetime:
    return datetime(2027, 1, day, hour)


CALLS: list[list[Any]] = [
    [
        "vessel",
        "earliest",
        "arrival",
        "latest",
        "latest_start",
        "min_cranes",
        "max_cranes",
        "moves",
    ],
    ["Aurora", None, _january(18, 6), None, _january(18, 18), 2, 4, 1400],
    ["Borealis", _january(18, 8), _january(18, 10), _january(18, 16), _january(19, 8), 1, 2, 450],
    ["Cormorant", None, _january(18, 14), None, _january(19, 14), 2, 3, 900],
    ["Dunlin", _january(19, 2), _january(19, 4), _january(19, 12), _january(20, 2), 3, 5, 2100],
    ["Eider", None, _january(19, 16), None, _january(20, 14), 1, 2, 380],
    ["Fulmar", None, _january(20, 6), None, _january(21, 2), 2, 4, 1250],
]
BERTHS: Grid = [
    ["berth", "opens", "closes"],
    ["North", None, None],
    ["South", _january(18, 8), None],
]
FLOWS: Grid = [
    ["from", "to", "containers"],
    ["Aurora", "Borealis", 120],
    ["Aurora", "Cormorant", 60],
    ["Dunlin", "Eider", 150],
]

TEMPLATE = Template(
    "call-list",
    {"calls": CALLS, "berths": BERTHS, "flows": FLOWS},
    {"crane_capacity": 6, "moves_per_hour": 28, "step_hours": 2},
    csv_options={"berths": "North,South"},
)
