"""One field a line, with optional // comments.

tasks, bays, cranes, travel time, margin, [durations], [bays], [[i, j], …], [ready], [first bays]
"""

import re
from typing import Any

from pipeline.problems.qcsp.formats.literature.lists import FILLER, NUMBER, Source
from pipeline.problems.qcsp.formats.literature.vessel import ListedVessel

# Also with a field too few or too many, which then gets a precise message.
_OPENING = re.compile(rf"{FILLER}(?:(?>{NUMBER})(?![0-9]){FILLER}){{4,7}}\[")
_SCALARS = ("count of tasks", "count of bays", "count of cranes", "travel time", "safety margin")


def recognises(source: Source) -> bool:
    return bool(_OPENING.match(source.raw))


def read(source: Source) -> dict[str, Any]:
    tasks, bay_count, cranes, travel_time, margin = map(source.scalar, _SCALARS)
    durations, bays = source.times_and_bays("durations", "bays")
    source.take("[", "list of pairs")
    pairs = list(source.pairs())
    source.take("]", 'closing "]" of the list of pairs')
    ready, first_bays = source.times_and_bays("ready times", "first bays")
    source.finish()
    vessel = ListedVessel(
        source.place, durations, bays, ready, first_bays, travel_time, margin, pairs
    )
    vessel.compare_header(tasks, bay_count, cranes, None)
    return vessel.to_data()
