"""The quay chart of one plan, with each vessel's risk."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.patches import Patch, Rectangle

from pipeline.problems.bap.replay.risk import chance_of_a_miss
from pipeline.toolkit.drawing.palette import FAINT_INK, INK
from pipeline.toolkit.drawing.style import label
from pipeline.toolkit.drawing.time_format import TimeFormat
from pipeline.toolkit.parts.risk import Replay

INCHES = 6.5
# From which chance of a miss each colour holds. They differ in lightness too, for grey print.
_CLASSES = (
    (0.0, "#e3edf5", "under 5%"),
    (0.05, "#fbd99b", "5% to 25%"),
    (0.25, "#f39a5b", "25% to 50%"),
    (0.5, "#ea6c62", "over 50%"),
)
_TAIL: dict[str, Any] = {
    "facecolor": "none",
    "edgecolor": FAINT_INK,
    "hatch": "////",
    "linewidth": 0.4,
}
_POINTS_WIDE, _POINTS_A_LETTER, _TEXT_SIZE = 620, 3.9, 6.5


def paint(
    band: SubFigure, replays: Sequence[Replay], scenarios: Sequence[str]
) -> tuple[Sequence[Artist], Sequence[str]]:
    """Draw the plan with its risks under the scenario that costs most."""
    replay, scenario = max(zip(replays, scenarios, strict=True), key=lambda pair: pair[0]["mean"])
    risks, hours = replay["call_risks"], replay["step_hours"]
    names = dict.fromkeys(risk["quay"] for risk in risks)
    quays = [[risk for risk in risks if risk["quay"] == name] for name in names]
    first, last = min(r["start"] for r in risks), max(_end_of_tail(r) for r in risks) + 1
    times = TimeFormat("Time (h)" if hours == 1 else f"Time (steps of {hours:g} h)")
    if replay["starts_at"]:
        times = TimeFormat(scale=hours, origin=replay["starts_at"], in_hours=True)
    axis = times.axis(last, first, most=9)
    grid = band.subplots(len(quays), sharex=True, squeeze=False)[:, 0]
    for axes, here in zip(grid, quays, strict=True):
        _paint_quay(axes, here, _POINTS_WIDE / (last - first))
        axes.set(xlim=(first - 0.005 * (last - first), last))
    grid[0].set_title(f"Happened: {label(scenario)}. Mean cost {replay['mean']:,.1f}")
    grid[-1].set_xticks([at for at, _ in axis.ticks], [text for _, text in axis.ticks])
    grid[-1].set_xlabel(axis.label)
    samples = [Patch(facecolor=colour, edgecolor=INK, linewidth=0.5) for _, colour, _ in _CLASSES]
    texts = [text for *_, text in _CLASSES]
    texts[0] = f"chance of a miss {texts[0]}"
    return [*samples, Patch(**_TAIL)], [*texts, "gone by then, 9 times in 10"]


def _paint_quay(axes: Axes, risks: Sequence[Replay], points_a_step: float) -> None:
    for risk in risks:
        margin = 0.08 * (risk["right"] - risk["left"]) * bool(risk["berth"])
        top, height = risk["left"] + margin, risk["right"] - risk["left"] - 2 * margin
        stay, chance = risk["departure"] - risk["start"], chance_of_a_miss(risk)
        colour = [colour for least, colour, _ in _CLASSES if chance >= least][-1]
        look: dict[str, Any] = {"facecolor": colour, "edgecolor": INK, "linewidth": 0.5}
        axes.add_patch(Rectangle((risk["start"], top), stay, height, **look))
        # Over the top of the next vessel, so that it shows whom a late departure holds up.
        tail = _end_of_tail(risk) - risk["departure"]
        axes.add_patch(Rectangle((risk["departure"], top), tail, height / 5, zorder=2, **_TAIL))
        lines = [label(risk["vessel"], 24), *[f"{chance:.0%}"] * (chance >= _CLASSES[1][0])]
        is_upright = _POINTS_A_LETTER * len(lines[0]) > stay * points_a_step
        middle = risk["start"] + stay / 2, top + 0.55 * height
        place: dict[str, Any] = {
            "ha": "center",
            "va": "center",
            "rotation": 90 * is_upright,
            "zorder": 3,
        }
        backing = {"facecolor": colour, "linewidth": 0, "pad": 0.5}
        axes.text(*middle, "\n".join(lines), size=_TEXT_SIZE, bbox=backing, **place)
    berths = {r["berth"]: (r["left"] + r["right"]) / 2 for r in risks if r["berth"]}
    if berths:
        axes.set_yticks(list(berths.values()), [label(name, 16) for name in berths])
    top = min(risk["left"] for risk in risks) if berths else 0
    axes.set(ylim=(max(risk["right"] for risk in risks), top))
    axes.set_ylabel(label(risks[0]["quay"], 24) + ", metres" * (not berths))
    axes.grid(axis="y", visible=False)


def _end_of_tail(risk: Replay) -> float:
    return max(risk["departure"], risk["departure_p90"])
