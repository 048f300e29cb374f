"""An example terminal. Its vessels and figures are synthetic."""

from pipeline.problems.qcsp.formats.template import AURORA, WORK_HEADER, work_rows
from pipeline.problems.tbap.formats.template import BERTHS, CALLS, FLOWS
from pipeline.toolkit.parts.template import Template

_BOREALIS = {2: (70, 120), 5: (90, 60), 8: (110, 140)}
_CORMORANT = {1: (60, 100), 4: (130, 80), 6: (40, 90), 10: (120, 120)}

TEMPLATE = Template(
    "terminal",
    {
        "calls": [row[:-1] for row in CALLS[:4]],
        "tasks": [
            WORK_HEADER,
            *work_rows("Aurora", AURORA),
            *work_rows("Borealis", _BOREALIS),
            *work_rows("Cormorant", _CORMORANT),
        ],
        "berths": BERTHS,
        "flows": FLOWS[:3],
    },
    {"crane_capacity": 5, "step_hours": 1, "travel_time": 1, "safety_margin": 1},
    csv_options=None,
    command="plan",
)
