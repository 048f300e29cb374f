"""The vessels of one berth plan that are most likely to miss their window."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import SubFigure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from pipeline.problems.tbap.replay.risk import most_at_risk
from pipeline.toolkit.drawing.palette import colour
from pipeline.toolkit.drawing.style import label
from pipeline.toolkit.parts.risk import Replay

INCHES = 4.5
_VESSELS_SHOWN = 15


def paint(
    band: SubFigure, replays: Sequence[Replay], scenarios: Sequence[str]
) -> tuple[Sequence[Artist], Sequence[str]]:
    risky = [at for at, row in enumerate(replays) if most_at_risk(row, 1)] or [0]
    kinds = {"avoidable_chance": "avoidable", "unavoidable_chance": "arrives too late for any plan"}
    for axes, at in zip(band.subplots(1, len(risky), squeeze=False)[0], risky, strict=True):
        risks, left = most_at_risk(replays[at], _VESSELS_SHOWN), 0
        for number, key in enumerate(kinds):
            chances = np.array([risk[key] for risk in risks])
            axes.barh(range(len(risks)), chances, left=left, color=colour(number))
            left += chances
        axes.set_yticks(range(len(risks)), [label(risk["vessel"], 24) for risk in risks])
        axes.set(title=f"Happened: {label(scenarios[at])}" + ", no risk" * (not risks))
        axes.set(xlabel="Chance of missing the window", xlim=(0, 1))
        axes.set(ylim=(max(len(risks), 1) - 0.4, -0.6))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.grid(axis="y", visible=False)
    return [Patch(color=colour(n)) for n in range(len(kinds))], list(kinds.values())
