"""What is drawn over the chart of any plan: the moment now, and the rules that it breaks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, product

from pipeline.model.checking import Violation
from pipeline.toolkit.drawing.palette import INK
from pipeline.toolkit.drawing.scene import Bar, LegendEntry, Note, Scene, Strokes

_CONFLICT = "#d1001f"
_MOST_MARKED = 300  # Broken rules. More would hide the plan.

_Box = tuple[float, float, float, float]


def with_now(scene: Scene, now: float) -> Scene:
    if not scene.x.first <= now <= scene.x.last:
        return scene
    spans = [(panel.top, panel.bottom) for panel in scene.panels] or [(scene.y.first, scene.y.last)]
    line = Strokes("now", INK, [(now, top, now, bottom) for top, bottom in spans])
    entry = LegendEntry("now", INK, "now")
    return replace(scene, strokes=[*scene.strokes, line], legend=[*scene.legend, entry])


def with_conflicts(scene: Scene, violations: Sequence[Violation]) -> Scene:
    """Frame each bar that breaks a rule, name the rule in it, and cross out what overlaps."""
    boxes: dict[str, list[_Box]] = defaultdict(list)
    for bar in scene.bars:
        boxes[bar.label].append(_box(scene, bar))
    rules: dict[str, dict[str, None]] = defaultdict(dict)
    lines: list[_Box] = []
    uncovered: dict[_Box, _Box] = {}
    for violation in violations[:_MOST_MARKED]:
        names = [name for name in violation.names if name in boxes]
        for name in names:
            rules[name][violation.rule] = None
        for first, second in combinations(names[:10], 2):
            for a, b in product(boxes[first], boxes[second]):
                x0, y0, x1, y1 = *map(max, a[:2], b[:2]), *map(min, a[2:], b[2:])
                if x0 < x1 and y0 < y1:
                    lines += [(x0, y0, x1, y1), (x0, y1, x1, y0), *_frame((x0, y0, x1, y1))]
                    larger = max(a, b, key=_area)
                    uncovered[larger] = _beside(uncovered.get(larger, larger), (x0, y0, x1, y1))
    lines += [line for name in rules for line in _frame(boxes[name][0])]

    def noted(bar: Bar) -> Bar:
        own = ", ".join(rules.get(bar.label, ())) if bar.start == boxes[bar.label][0][0] else ""
        notes = [Note(own, _CONFLICT), *bar.notes] if own else bar.notes
        free = uncovered.get(_box(scene, bar))
        return bar._replace(notes=notes, details=[*bar.details, own], uncovered=free)

    return replace(
        scene,
        fields=[*scene.fields, "Breaks"],
        bars=list(map(noted, scene.bars)),
        strokes=[*scene.strokes, Strokes("conflict", _CONFLICT, lines)],
        legend=[*scene.legend, LegendEntry("conflict", _CONFLICT, "breaks a rule")],
    )


def _box(scene: Scene, bar: Bar) -> _Box:
    half = (bar.height or scene.bar_height) / 2
    return bar.start, bar.row - half, bar.finish, bar.row + half


def _area(box: _Box) -> float:
    return max(0, box[2] - box[0]) * max(0, box[3] - box[1])


def _beside(box: _Box, cover: _Box) -> _Box:
    """Return the largest free strip of ``box``, or all of it if that is too small to write in."""
    x0, y0, x1, y1 = box
    left, right = (x0, y0, min(x1, cover[0]), y1), (max(x0, cover[2]), y0, x1, y1)
    above, below = (x0, y0, x1, min(y1, cover[1])), (x0, max(y0, cover[3]), x1, y1)
    strip = max(above, below, left, right, key=_area)
    return strip if 5 * _area(strip) >= _area(box) else box


def _frame(box: _Box) -> list[_Box]:
    x0, y0, x1, y1 = box
    return [(x0, y0, x1, y0), (x1, y0, x1, y1), (x1, y1, x0, y1), (x0, y1, x0, y0)]
