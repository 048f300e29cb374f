"""An example work list. Its figures are synthetic."""

from typing import Any

from pipeline.toolkit.parts.template import Template


def work_rows(vessel: str | None, bays: dict[int, tuple[int, int]]) -> list[list[Any]]:
    """Return a vessel's rows, in which each bay's deck is cleared before its hold."""
    rows: list[list[Any]] = []
    for bay, (deck, hold) in bays.items():
        for task, minutes, after in (("Deck", deck, None), ("Hold", hold, f"Deck {bay}")):
            low, high = minutes * 9 // 10, minutes * 13 // 10
            rows.append([vessel, f"{task} {bay}", bay, low, minutes, high, after])
    return rows


WORK_HEADER = ["vessel", "task", "bay", "low", "duration", "high", "after"]
AURORA = {1: (120, 90), 3: (60, 150), 4: (80, 110), 7: (140, 70), 9: (50, 130), 12: (100, 160)}

TEMPLATE = Template(
    "work-list",
    {"tasks": [row[1:] for row in (WORK_HEADER, *work_rows(None, AURORA))]},
    {"cranes": 3, "travel_time": 1, "safety_margin": 1},
    csv_options={},
)
