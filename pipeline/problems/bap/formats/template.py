"""An example line-up at a real quay. Its vessels and figures are synthetic."""

from datetime import datetime, timedelta
from typing import Any

from pipeline.toolkit.parts.template import Template


def _january(day: int, hour: int, minute: int = 0) -> datetime:
    return datetime(2027, 1, day, hour, minute)


_CALLS: list[list[Any]] = [
    ["Vessel", "Voyage", "LOA (m)", "Draught (m)", "ETA", "ETD", "Discharge", "Load", "Cranes"],
    ["Aurora", "041W", 366, 15.2, _january(18, 5, 30), _january(19, 12), 1500, 1300, "2-4"],
    ["Borealis", "112N", 152, 8.8, _january(18, 7), _january(18, 22), 260, 300, "1-2"],
    ["Cormorant", "27E", 294, 12.9, _january(18, 14), _january(19, 14), 800, 700, "2-3"],
    ["Dunlin", "308", 141, 8.1, _january(18, 16), _january(19, 8), 180, 210, "1-2"],
    ["Eider", "19S", 210, 11.2, _january(19, 9, 15), _january(20, 8), 450, 500, "1-3"],
    ["Fulmar", "007W", 399, 15.8, _january(19, 20), _january(21, 12), 2000, 1800, "3-5"],
    ["Gannet", "552", 168, 9.4, _january(20, 4), _january(20, 22), 320, 280, "1-2"],
    ["Heron", "63E", 335, 13.8, _january(20, 15), _january(21, 22), 1000, 1100, "2-4"],
    ["Borealis", "113N", 152, 8.8, _january(21, 7), _january(21, 22), 280, 250, "1-2"],
    ["Ibis", "88N", 261, 12.1, _january(21, 18), _january(22, 20), 650, 600, "2-3"],
    ["Jaeger", "214", 134, 7.9, _january(22, 6), _january(22, 18), 150, 170, "1-2"],
    ["Kestrel", "930W", 366, 14.6, _january(22, 11), _january(23, 20), 1400, 1200, "2-4"],
]
_HALF_WINDOW = timedelta(hours=2)
_HIGH_WATERS = [(19, 23), (20, 11), (21, 0), (21, 12), (22, 1), (22, 13), (23, 2), (23, 14)]

TEMPLATE = Template(
    "line-up",
    {
        "calls": [[*_CALLS[0], "ATB", "Moves left"], *([*row, None, None] for row in _CALLS[1:])],
        "berths": [
            ["Berth", "Length (m)", "Depth (m)"],
            ["North", 420, 16.5],
            ["Middle", 350, 14.5],
            ["South", 220, 11.5],
        ],
        "tides": [
            ["Vessel", "From", "To"],
            *(
                ["Fulmar", _january(day, hour) - _HALF_WINDOW, _january(day, hour) + _HALF_WINDOW]
                for day, hour in _HIGH_WATERS
            ),
        ],
        "maintenance": [
            ["Crane", "Berth", "From", "To"],
            ["QC6", None, _january(20, 6), _january(20, 18)],
            [None, "South", _january(23, 0), _january(23, 12)],
        ],
    },
    {"crane_capacity": 9, "moves_per_hour": 28},
    csv_options=None,
)
