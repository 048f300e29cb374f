"""A lane for each crane of a quay, with its gangs and outages."""

from collections.abc import Mapping, Sequence

from pipeline.problems.bap.chart.colours import CLOSED
from pipeline.problems.bap.chart.details import Details
from pipeline.problems.bap.chart.drawing import Drawing
from pipeline.problems.bap.quay import Quay
from pipeline.problems.bap.stay import PlannedStay
from pipeline.toolkit.drawing.scene import Bar, Tick

_LANE, _GANG = 11, 9  # Heights in points.
OUT = "out"


def draw_cranes(
    drawing: Drawing,
    quay: Quay,
    stays: Sequence[PlannedStay],
    colours: Mapping[str, str],
    details: Details,
) -> None:
    """Lanes run downwards as the metres do, so gangs lie in the order of their vessels."""
    if not quay.cranes:
        return
    top = drawing.add_panel("", _LANE * len(quay.cranes))
    middles = [top + _LANE * (number + 0.5) for number in range(len(quay.cranes))]
    drawing.add_rules([middle - _LANE / 2 for middle in middles])
    for crane, middle in zip(quay.cranes, middles, strict=True):
        drawing.ticks.append(Tick(middle, crane.name))
        for out in crane.out:
            lane = middle - _LANE / 2, middle + _LANE / 2
            drawing.add_area(CLOSED, (out.start, out.finish), lane, OUT)
    for stay in stays:
        name = stay.vessel.name
        for number, start, finish in sorted(stay.gangs):
            facts = details.of_gang(quay.cranes[number].name, start, finish)
            gang = Bar(start, finish, middles[number], colours[name], name, facts, _GANG)
            drawing.bars.append(gang)
