"""The panel of one quay, without its vessels: its scales, metres or berths, depths and closures."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from math import inf
from typing import NamedTuple

from pipeline.problems.bap.chart.drawing import CLOSED, SHALLOW, Drawing, legible
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.quay import Quay
from pipeline.problems.bap.stay import PlannedStay
from pipeline.toolkit.drawing.scene import Tick
from pipeline.toolkit.drawing.time_format import round_numbers

# Points for a berth without metres, and for one whose vessels may have stripes and more notes.
_LANE, _TALL_LANE = 32, 42
_POINTS_A_TICK, _LINE = 20, 10
_BETWEEN_BERTHS = "#c9ced6"  # Darker than the grid, to show on a shallow berth too.

# All in points.
_BOX_HEIGHT = 27  # For a name, a wait and a lateness.
_LETTER, _NARROWEST_BOX, _WIDEST_BOX = 4.2, 35, 42
_LOWEST_QUAY, _HIGHEST_QUAY = 190, 900
_NARROWEST_CHART, _WIDEST_CHART = 600, 7000
_SMALL = 0.1  # The share of boxes that may be too small, lest one outlier inflate the chart.


class QuayRows(NamedTuple):
    """Where a quay's metres lie in the chart. Berths without metres count as one metre each."""

    top: float
    scale: float
    metres: int
    measured: bool

    def y(self, metre: float) -> float:
        return self.top + self.scale * min(metre, self.metres)

    def ys(self, span: tuple[float, float]) -> tuple[float, float]:
        return self.y(span[0]), self.y(span[1])


def points_a_metre(quays: Sequence[Quay], stays: Sequence[PlannedStay]) -> float:
    """Return one scale for all quays, so that lengths compare and short vessels' names fit."""
    longest = max(_metres_of(quay) or 1 for quay in quays)
    short = _small(s.vessel.length or s.right - s.left for s in stays if _metres_of(s.quay))
    return min(max(_BOX_HEIGHT / short, _LOWEST_QUAY / longest), _HIGHEST_QUAY / longest)


def time_points(stays: Sequence[PlannedStay], steps: float) -> float:
    """Return the chart's width, which leaves room for the names of brief calls."""
    word = max(len(word) for stay in stays for word in stay.vessel.name.split(" "))
    box = min(max(_LETTER * word, _NARROWEST_BOX), _WIDEST_BOX)
    brief = _small(stay.departure - stay.start for stay in stays)
    # No wider than if all boxes stood in one row: a long pause needs no room for names.
    wanted = box * min(steps / brief, 2 * len(stays))
    return min(max(wanted, _NARROWEST_CHART), _WIDEST_CHART)


def draw_quay(drawing: Drawing, instance: BapInstance, quay: Quay, scale: float) -> QuayRows:
    measured = _metres_of(quay)
    striped = any(vessel.due is not None or vessel.tides for vessel in instance.vessels)
    lane = _TALL_LANE if striped else _LANE
    metres, scale = (measured, scale) if measured else (len(quay.berths), lane)
    top = drawing.add_panel("Berth" if quay.berths else "Metres", metres * scale)
    rows = QuayRows(top, scale, metres, bool(measured))
    _draw_depths(drawing, rows, quay, max(vessel.draught for vessel in instance.vessels))
    for times, span in _closures(quay):
        drawing.add_area(CLOSED, times, rows.ys(span), "closed")
    if quay.berths:
        _draw_berths(drawing, rows, quay)
    else:
        marks = round_numbers(0, metres, max(1, int(metres * scale / _POINTS_A_TICK)), finest=1)
        drawing.ticks += legible([Tick(rows.y(mark), f"{mark:.0f}") for mark in marks])
    return rows


def _draw_berths(drawing: Drawing, rows: QuayRows, quay: Quay) -> None:
    ticks = []
    for berth, (left, right) in zip(quay.berths, quay.berth_spans(), strict=True):
        middle = rows.y((left + right) / 2)
        if rows.measured and (right - left) * rows.scale > 2 * _LINE:
            ticks.append(Tick(middle - _LINE / 2, berth.name))
            ticks.append(Tick(middle + _LINE / 2, f"{left}–{right} m"))
        else:
            ticks.append(Tick(middle, berth.name))
    drawing.ticks += legible(ticks)
    ends = {end for span in quay.berth_spans() for end in span} - {rows.metres}
    drawing.add_rules([rows.y(end) for end in sorted(ends)], _BETWEEN_BERTHS)


def _draw_depths(drawing: Drawing, rows: QuayRows, quay: Quay, deepest_draught: float) -> None:
    labels = []
    for span, depth in _depths(quay, rows.metres):
        if depth < deepest_draught:
            drawing.add_area(SHALLOW, (-inf, inf), rows.ys(span))
        labels.append((depth, Tick(rows.y(sum(span) / 2), f"{depth:g} m deep")))
    drawing.margin_labels += legible([label for _, label in sorted(labels)])


def _depths(quay: Quay, metres: int) -> Iterator[tuple[tuple[int, int], float]]:
    """Yield each berth, or each stretch of one depth, with the least depth listed for it."""
    listed = [(*stretch.span, stretch.depth) for stretch in quay.depths]

    def least(span: tuple[int, int]) -> float:
        met = (depth for left, right, depth in listed if left < span[1] and span[0] < right)
        return min(met, default=inf)

    if quay.berths:
        own = (inf if berth.depth is None else berth.depth for berth in quay.berths)
        found = [(s, min(least(s), d)) for s, d in zip(quay.berth_spans(), own, strict=True)]
    else:
        ends = sorted({min(end, metres) for stretch in quay.depths for end in stretch.span})
        runs = ((list(spans), depth) for depth, spans in groupby(pairwise(ends), least))
        found = [((spans[0][0], spans[-1][1]), depth) for spans, depth in runs]
    return (pair for pair in found if pair[1] < inf)


def _closures(quay: Quay) -> Iterator[tuple[tuple[float, float], tuple[int, int]]]:
    """Yield the times and the metres of each closure."""
    spans = quay.spans_by_berth()
    for closure in quay.closed:
        times = closure.start, closure.finish
        if closure.berth is not None:
            yield times, spans[closure.berth]
            continue
        # A vessel takes a whole berth, so closing a part of one closes it all.
        left, right = closure.span
        met = [span for span in spans.values() if span[0] < right and left < span[1]]
        yield times, (min([left, *(s[0] for s in met)]), max([right, *(s[1] for s in met)]))
    for berth in quay.berths:
        if berth.opens:
            yield (-inf, berth.opens), spans[berth.name]
        if berth.closes is not None:
            yield (berth.closes, inf), spans[berth.name]


def _metres_of(quay: Quay) -> int | None:
    """Return the quay's length, or None for berths that give no metres."""
    return quay.length or max(berth.right or 0 for berth in quay.berths) or None


def _small(sizes: Iterable[int]) -> int:
    ordered = sorted(size for size in sizes if size) or [1]
    return ordered[int(_SMALL * len(ordered))]
