"""The berths of all quays in one list, each with the depths and closures that touch it."""

import math
from itertools import accumulate
from typing import NamedTuple

from kernels.bap.discrete.week import NEVER
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.quay import Quay, QuayBerth, Stretch


class BerthFacts(NamedTuple):
    quay: str
    name: str
    position: int  # Of its left end, from the origin that all quays share.
    length: float
    depth: float
    opens: int
    closes: int
    closures: list[tuple[int, int]]  # Sorted by start, and each finish is the latest so far.


def berths_of(instance: BapInstance) -> list[BerthFacts]:
    return [
        _facts(quay, berth, *span)
        for quay in instance.quays
        for berth, span in zip(quay.berths, quay.berth_spans(), strict=True)
    ]


def _facts(quay: Quay, berth: QuayBerth, left: int, right: int) -> BerthFacts:
    def touches(stretch: Stretch) -> bool:
        return left < stretch.span[1] and stretch.span[0] < right

    depths = [berth.depth, *(part.depth for part in quay.depths if touches(part))]
    closed = sorted(
        (closure.start, closure.finish)
        for closure in quay.closed
        if (touches(closure) if closure.berth is None else closure.berth == berth.name)
    )
    finishes = accumulate((finish for _, finish in closed), max)
    return BerthFacts(
        quay=quay.name,
        name=berth.name,
        position=quay.origin + left,
        length=math.inf if quay.length is None else right - left,
        depth=min((depth for depth in depths if depth is not None), default=math.inf),
        opens=berth.opens,
        closes=NEVER if berth.closes is None else berth.closes,
        closures=[(start, finish) for (start, _), finish in zip(closed, finishes, strict=True)],
    )
